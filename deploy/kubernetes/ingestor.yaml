# Exactly one may run: it numbers the ingestions.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: epistream-ingestor
spec:
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: ingestor }
  template:
    metadata:
      labels: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: ingestor }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '3000' }
    spec:
      enableServiceLinks: false # They would add EPISTREAM_* variables of their own.
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: ingestor
          image: epistream
          args: [service, ingestor]
          envFrom:
            - configMapRef: { name: epistream }
            - secretRef: { name: epistream }
          ports:
            - { name: http, containerPort: 3000 }
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 2, failureThreshold: 60 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 20, timeoutSeconds: 15 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, periodSeconds: 10, timeoutSeconds: 8 }
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/epistream }
      volumes:
        - { name: data, persistentVolumeClaim: { claimName: epistream-ingestor } }
---
# Holds accepted files until they are published.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: epistream-ingestor
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 10Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: epistream-ingestor
spec:
  # An ingestor that is not ready still tells the gateways why, and still takes a deletion.
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: epistream, app.kubernetes.io/component: ingestor }
  ports:
    - { name: http, port: 3000, targetPort: http }
