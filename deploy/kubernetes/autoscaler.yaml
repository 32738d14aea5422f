apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: rsad
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: rsad }
  minReplicas: 3
  # Each takes up to ten connections. Eight, and one more in a rollout, fit PostgreSQL's default limit of 100.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        # Two replicas can then carry the load of three.
        target: { type: Utilization, averageUtilization: 60 }
  behavior:
    scaleDown:
      policies:
        - { type: Pods, value: 1, periodSeconds: 60 }
