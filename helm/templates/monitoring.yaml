{{- $monitoring := .Values.monitoring }}
{{- if $monitoring.serviceMonitor }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: sluice
  labels: {{ toJson $monitoring.labels }}
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: sluice }
  endpoints:
    - { port: admin, interval: {{ int .Values.prometheus.intervalSeconds }}s }
{{- end }}
{{- if $monitoring.alerts }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: sluice
  labels: {{ toJson $monitoring.labels }}
spec:
  {{- $selector := .Values.prometheus.selector | default (printf "namespace=%q" .Release.Namespace) }}
  {{- .Files.Get "files/alerts.yaml" | replace `namespace=~".*"` $selector | nindent 2 }}
{{- end }}
{{- if $monitoring.dashboard }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: sluice-dashboard
  labels: {{ merge (dict "grafana_dashboard" "1") $monitoring.labels | toJson }}
data:
  sluice.json: {{ .Files.Get "files/dashboard.json" | quote }}
{{- end }}
