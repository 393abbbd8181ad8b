# Replicas share the partitions, so more than EPISTREAM_PARTITIONS of them add nothing.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: epistream-monthly
spec:
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: monthly }
  template:
    metadata:
      labels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: monthly }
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
        - name: monthly
          image: epistream
          args: [service, monthly]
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
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
