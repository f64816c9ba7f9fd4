# Replicas that share a PostgreSQL store, reachable only inside the cluster. docs/deployment.md has the steps.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: spintomo
spec:
  selector:
    matchLabels: {app: spintomo}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app: spintomo}
    spec:
      automountServiceAccountToken: false
      # Otherwise the Service of the same name puts SPINTOMO_... variables into the environment.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: spintomo}
      containers:
        - name: server
          image: spintomo:1.1.0  # Put the name under which you pushed it.
          env:
            - name: SPINTOMO_STORE
              valueFrom:
                secretKeyRef: {name: spintomo-store, key: url}
            - {name: SPINTOMO_LOG_JSON, value: "true"}
            - {name: SPINTOMO_METRICS, value: "0.0.0.0:9090"}
            - {name: SPINTOMO_DRAIN_SECONDS, value: "30"}
            # These follow the resources below.
            - {name: SPINTOMO_WORKERS, value: "2"}
            - {name: SPINTOMO_MAX_MEMORY_BYTES, value: "2000000000"}
            - {name: SPINTOMO_MAX_BUFFER_BYTES, value: "1000000000"}
            - {name: SPINTOMO_MAX_STREAM_BYTES, value: "500000000"}
            - {name: SPINTOMO_MAX_MESSAGE_BYTES, value: "64000000"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9090}
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          startupProbe:
            grpc: {port: 50051}
            periodSeconds: 2
            failureThreshold: 30
          readinessProbe:
            grpc: {port: 50051}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: {port: 50051}
            periodSeconds: 20
            timeoutSeconds: 10
          lifecycle:
            preStop:
              # The Service stops sending calls here before the port closes.
              exec: {command: [sleep, "5"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: spintomo
spec:
  type: ClusterIP
  selector: {app: spintomo}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: spintomo
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: spintomo}
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 80}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 900}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: spintomo
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: spintomo}
