# The secrets rsad-tls and rsad are made apart from these files: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: rsad
resources:
  - namespace.yaml
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  - autoscaler.yaml
  - network-policy.yaml
images:
  # No image is published. The placeholder cannot resolve, so nobody else's "rsad" is pulled and given the master key.
  - name: registry.invalid/rsad
    newName: registry.invalid/rsad
    newTag: 0.1.0
