apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rsad
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: rsad }
