{{- $proxy := .Values.proxy -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sluice-proxy
spec:
  {{- if not $proxy.autoscaling.enabled }}
  replicas: {{ int $proxy.replicas }}
  {{- else }}
  {{- /* An upgrade that dropped the field would reset it to 1. */}}
  {{- with dig "spec" "replicas" 0 (lookup "apps/v1" "Deployment" .Release.Namespace "sluice-proxy") }}
  replicas: {{ int . }}
  {{- end }}
  {{- end }}
  {{- include "sluice.deployment" (list . "proxy") | nindent 2 }}
      # What is left over is for settling and for flushing records.
      terminationGracePeriodSeconds: {{ add $proxy.drainDelaySeconds $proxy.shutdownGraceSeconds 20 }}
      {{- if .Values.simulator.enabled }}
      initContainers:
        - name: simulator
          restartPolicy: Always
          args: [simulate]
          {{- include "sluice.container" (list . .Values.sidecar.resources) | nindent 10 }}
      {{- end }}
      containers:
        - name: proxy
          args:
            - serve
            - --kube
            - --namespace={{ .Release.Namespace }}
            - "--host={{ .Values.listenAddress }}"
            - --drain-delay={{ int $proxy.drainDelaySeconds }}
            - --shutdown-grace={{ int $proxy.shutdownGraceSeconds }}
          env:
            {{- include "sluice.proxyEnv" . | nindent 12 }}
          ports:
            - { name: http, containerPort: 8080 }
            - { name: admin, containerPort: 9090 }
          {{- include "sluice.container" (list . $proxy.resources) | nindent 10 }}
          {{- include "sluice.probes" . | nindent 10 }}
---
apiVersion: v1
kind: Service
metadata:
  name: sluice
  annotations: {{ toJson .Values.service.annotations }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "sluice.selector" "proxy" | nindent 4 }}
  ports:
    - { name: http, port: {{ int .Values.service.port }}, targetPort: http }
---
# Apart from the callers' Service, so that exposing that never exposes this.
apiVersion: v1
kind: Service
metadata:
  name: sluice-admin
  labels:
    {{- include "sluice.selector" "proxy" | nindent 4 }}
spec:
  # A proxy that is draining still has metrics to give.
  publishNotReadyAddresses: true
  selector:
    {{- include "sluice.selector" "proxy" | nindent 4 }}
  ports:
    - { name: admin, port: 9090, targetPort: admin }
---
{{ include "sluice.disruptionBudget" "proxy" }}
{{- with $proxy.autoscaling }}
{{- if .enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: sluice-proxy
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: sluice-proxy }
  minReplicas: {{ int .minReplicas }}
  maxReplicas: {{ int .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ int .targetCPUUtilization }} }
{{- end }}
{{- end }}
