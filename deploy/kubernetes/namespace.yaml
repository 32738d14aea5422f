apiVersion: v1
kind: Namespace
metadata:
  name: rsad
  labels:
    pod-security.kubernetes.io/enforce: restricted
