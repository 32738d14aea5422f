apiVersion: v1
kind: Service
metadata:
  name: rsad
  labels: { app.kubernetes.io/name: rsad }
spec:
  # Headless, so that a client sees every replica. Behind one address, all its calls would share a connection to one.
  clusterIP: None
  selector: { app.kubernetes.io/name: rsad }
  ports:
    - { name: grpc, port: 7412, targetPort: grpc }
    - { name: https, port: 7413, targetPort: https }
