# Two API servers and two workers on a PostgreSQL of your own. Push the image, put its name below, and then:
#
#   kubectl create secret generic premap \
#     --from-literal=PREMAP_DATABASE=postgres://premap:PASSWORD@HOST/premap \
#     --from-literal=PREMAP_API_KEY=$(openssl rand -hex 24)
#   kubectl apply --filename deploy/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: premap-api
spec:
  replicas: 2
  selector:
    matchLabels: {app: premap, role: api}
  template:
    metadata:
      labels: {app: premap, role: api}
    spec:
      automountServiceAccountToken: false
      # Otherwise Kubernetes adds PREMAP_* variables of its own, for the Service below.
      enableServiceLinks: false
      containers:
        - name: api
          image: premap:0.2.0
          args: [serve, --workers, "0", --log-format, json]
          envFrom:
            - secretRef: {name: premap}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
          # Not /readyz, which would take every server out, lookups included, whenever the database is down.
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          lifecycle:
            # Time for the Service to stop sending connections here.
            preStop:
              exec:
                command: [sleep, "5"]
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: premap-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app: premap, role: worker}
  template:
    metadata:
      labels: {app: premap, role: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      containers:
        - name: worker
          image: premap:0.2.0
          # The solve's cap is below the container's, so that a job too large fails alone and says why.
          args: [worker, --workers, "1", --max-solve-mb, "7000", --log-format, json]
          envFrom:
            - secretRef: {name: premap}
          livenessProbe:
            exec:
              command: [premap, probe]
            initialDelaySeconds: 60
            timeoutSeconds: 5
          resources:
            requests: {cpu: "2", memory: 8Gi}
            limits: {cpu: "2", memory: 8Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
---
apiVersion: v1
kind: Service
metadata:
  name: premap
spec:
  selector: {app: premap, role: api}
  ports:
    - {name: http, port: 80, targetPort: http}
