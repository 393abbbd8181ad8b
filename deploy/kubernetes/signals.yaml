# Replicas share the datasets. Without this service, its queries are answered on demand and nothing is announced.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: epistream-signals
spec:
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: signals }
  template:
    metadata:
      labels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: signals }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '3000' }
    spec:
      enableServiceLinks: false # They would add EPISTREAM_* variables of their own.
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: signals
          image: epistream
          args: [service, signals]
          envFrom:
            - configMapRef: { name: epistream }
            - secretRef: { name: epistream }
          ports:
            - { name: http, containerPort: 3000 }
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 2, failureThreshold: 60 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 20, timeoutSeconds: 15 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, periodSeconds: 10, timeoutSeconds: 8 }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1536Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
