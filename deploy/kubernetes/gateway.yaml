# It keeps only a cache, so any number may run. Point an ingress at its service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: epistream-gateway
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: gateway }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '3000' }
    spec:
      enableServiceLinks: false # They would add EPISTREAM_* variables of their own.
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: gateway
          image: epistream
          args: [service, gateway]
          envFrom:
            - configMapRef: { name: epistream }
            - secretRef: { name: epistream }
          ports:
            - { name: http, containerPort: 3000 }
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 2, failureThreshold: 60 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 20, timeoutSeconds: 15 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, periodSeconds: 10, timeoutSeconds: 8 }
          lifecycle:
            # Requests still arrive until the pod has left the service's endpoints.
            preStop: { exec: { command: [sleep, '5'] } }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          # For commands run with `kubectl exec`.
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: tmp, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: epistream-gateway
spec:
  selector: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: gateway }
  ports:
    - { name: http, port: 3000, targetPort: http }
