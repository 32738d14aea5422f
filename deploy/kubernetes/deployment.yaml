apiVersion: apps/v1
kind: Deployment
metadata:
  name: rsad
spec:
  # No replica count: each apply would undo the autoscaler's.
  selector:
    matchLabels: { app.kubernetes.io/name: rsad }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  # Cluster DNS is commonly cached for 30 s. Clients must be able to find a new replica before the next old one goes.
  minReadySeconds: 30
  template:
    metadata:
      labels: { app.kubernetes.io/name: rsad }
    spec:
      # The drain delay and the drain timeout, with time left to close the store.
      terminationGracePeriodSeconds: 35
      # Service links would turn a service named rsad-tls, say, into variables with the prefix of the settings.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: rsad }
      containers:
        - name: rsad
          image: registry.invalid/rsad
          env:
            - name: RSAD_STORE
              valueFrom:
                secretKeyRef: { name: rsad, key: store }
            - { name: RSAD_MASTER_KEY_FILE, value: /etc/rsad/secrets/master.key }
            - { name: RSAD_ADMIN_TOKEN_FILE, value: /etc/rsad/secrets/admin.token }
            - { name: RSAD_STRICT, value: "true" }
            - { name: RSAD_AUDIT_LOG, value: "-" }
            - { name: RSAD_DRAIN_DELAY, value: 15s }
            - { name: RSAD_DRAIN_TIMEOUT, value: 10s }
          ports:
            - { name: grpc, containerPort: 7412 }
            - { name: https, containerPort: 7413 }
          # The kubelet's gRPC probe does not speak TLS.
          startupProbe:
            httpGet: { scheme: HTTPS, port: https, path: /readyz }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: { scheme: HTTPS, port: https, path: /readyz }
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 2
          # Not readiness: a replica outlasts a database outage, but cannot start during one.
          livenessProbe:
            httpGet: { scheme: HTTPS, port: https, path: /healthz }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 3
          # The CPU limit sets the number of workers.
          resources:
            requests: { cpu: "2", memory: 512Mi }
            limits: { cpu: "2", memory: 1Gi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          # No subPath, which would keep a renewed certificate from reaching the server.
          volumeMounts:
            - { name: tls, mountPath: /etc/rsad/tls, readOnly: true }
            - { name: secrets, mountPath: /etc/rsad/secrets, readOnly: true }
            - { name: data, mountPath: /var/lib/rsad }
      volumes:
        # 288 is octal 440: the files belong to root, and the server reads them through fsGroup.
        - name: tls
          secret: { secretName: rsad-tls, defaultMode: 288 }
        - name: secrets
          secret: { secretName: rsad, defaultMode: 288 }
        - name: data
          emptyDir: { medium: Memory, sizeLimit: 1Mi }
