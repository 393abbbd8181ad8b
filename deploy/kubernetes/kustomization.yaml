# Set the image here and the addresses in settings.yaml, make the secret, then `kubectl apply -k deploy/kubernetes`.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
images:
  - { name: epistream, newName: epistream, newTag: local }
resources: [settings.yaml, gateway.yaml, ingestor.yaml, daily.yaml, weekly.yaml, monthly.yaml, signals.yaml]
