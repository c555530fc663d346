crds:
  # Installs and upgrades the CRDs with this release. Set it to false when another release or kubectl owns them.
  install: true

image:
  # Build it with `make image`, and push it to a registry that your cluster can read.
  repository: sluice
  tag: "" # default: the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: [] # names of Secrets

logLevel: info

listenAddress: 0.0.0.0 # "::" in an IPv6 cluster
runAsUser: 1000 # null leaves it to the platform, as OpenShift needs

proxy:
  replicas: 2
  resources:
    requests: { cpu: 250m, memory: 256Mi }
    limits: { memory: 1Gi }
  # At shutdown, a proxy takes calls for this long after it fails readiness, and then gives them the grace to finish.
  drainDelaySeconds: 10
  shutdownGraceSeconds: 600
  maxCallsInFlight: 10000
  env: [] # further variables, such as HTTPS_PROXY
  serviceAccountAnnotations: {} # for a cloud's workload identity
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  autoscaling:
    enabled: false
    minReplicas: 2
    maxReplicas: 10
    targetCPUUtilization: 70

operator:
  replicas: 2 # one leads, and both serve the webhook
  drainDelaySeconds: 10 # how long it serves the webhook after it fails readiness at shutdown
  resources:
    requests: { cpu: 50m, memory: 128Mi }
    limits: { memory: 1Gi }
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []

service:
  type: ClusterIP
  port: 8080
  annotations: {}

redis:
  # Set one of these two to use your own Redis, in place of the bundled one.
  url: ""
  existingSecret: "" # a Secret whose entry `url` is the URL. Give it the label sluice.dev/internal
  caSecret: "" # a Secret whose entry `ca.crt` is the authority to trust for it
  image: redis:7.4-alpine
  resources:
    requests: { cpu: 100m, memory: 128Mi }
    limits: { memory: 1Gi }
  maxMemory: 640mb
  runAsUser: 999 # and the volume's group. null leaves both to the platform
  nodeSelector: {}
  tolerations: []
  storage:
    size: 2Gi # an upgrade cannot change these two: see docs/chart.md
    className: "" # default: the cluster's

cache:
  maxMebibytes: 64 # keep it well below Redis's memory
  redisSecret: "" # a Secret whose entry `url` is another Redis for it. Give it the label sluice.dev/internal

postgres:
  # Set one of these two to keep a ledger.
  url: ""
  existingSecret: "" # a Secret whose entry `url` is the URL. Give it the label sluice.dev/internal
  retentionDays: 400
  backlogMebibytes: 192 # what may wait in Redis while PostgreSQL is down

audit:
  strict: false # refuses a call that cannot first be put on record

sidecar:
  enabled: true
  # Serves the labels `relay` and `embedded`, which name no install. Only one install in a cluster may.
  plainLabels: true
  resources:
    requests: { cpu: 20m, memory: 64Mi }
    limits: { memory: 512Mi }

# Runs the simulated provider in each proxy pod, where examples/policy.yaml looks for it.
simulator:
  enabled: false

prometheus:
  url: "" # turns on fleet health and lets rollouts advance
  selector: "" # picks out this install's series. Default: namespace="NAMESPACE"
  intervalSeconds: 15

tracing:
  endpoint: "" # an OTLP/HTTP collector, such as http://collector:4318

monitoring:
  serviceMonitor: false # these two need the Prometheus Operator
  alerts: false
  dashboard: false # a ConfigMap for Grafana's sidecar
  labels: {} # for all three, such as the label by which your Prometheus selects them

networkPolicy:
  enabled: false
  callers: [{ namespaceSelector: {} }] # the peers that may call. With none, nothing may
  monitors: [{ namespaceSelector: {} }] # the peers that may reach the admin ports

ingress:
  enabled: false
  className: ""
  host: ""
  tlsSecret: ""
  annotations: {}

httpRoute:
  enabled: false
  parentRefs: []
  hostnames: []
