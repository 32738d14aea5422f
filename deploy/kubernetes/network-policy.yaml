apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: rsad
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: rsad }
  policyTypes: [Ingress, Egress]
  ingress:
    # Clients get the HTTP port too, for JWKS.
    - from:
        - namespaceSelector:
            matchLabels: { rsad-client: "true" }
      ports: [{ port: 7412 }, { port: 7413 }]
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports: [{ port: 7413 }]
  egress:
    - to:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: kube-system }
      ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    # Any address, since the database may be outside the cluster. Add a "to" for yours. 6432 is PgBouncer's.
    - ports: [{ port: 5432 }, { port: 6432 }]
