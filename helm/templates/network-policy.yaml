{{- if .Values.networkPolicy.enabled }}
{{- $policy := .Values.networkPolicy }}
{{- range $component := list "proxy" "operator" }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sluice-{{ $component }}
spec:
  podSelector:
    matchLabels:
      {{- include "sluice.selector" $component | nindent 6 }}
  policyTypes: [Ingress]
  # A rule with no peers would let everything in, so an empty list makes no rule.
  ingress:
    {{- with $policy.monitors }}
    - { ports: [{ port: admin }], from: {{ toJson . }} }
    {{- end }}
    {{- if eq $component "operator" }}
    # The API server is not a pod, so no selector can name it.
    - { ports: [{ port: webhook }] }
    {{- else if $policy.callers }}
    - { ports: [{ port: http }], from: {{ toJson $policy.callers }} }
    {{- end }}
{{- end }}
{{- if include "sluice.bundlesRedis" . }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sluice-redis
spec:
  podSelector:
    matchLabels:
      {{- include "sluice.selector" "redis" | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: redis }]
      from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: sluice }
        - podSelector:
            matchExpressions:
              - { key: sluice.dev/sidecar, operator: In, values: [embedded, embedded.{{ .Release.Namespace }}] }
{{- end }}
{{- end }}
