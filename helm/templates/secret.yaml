{{- if and .Values.redis.url .Values.redis.existingSecret }}
{{- fail "set only one of redis.url and redis.existingSecret" }}
{{- end }}
{{- if and .Values.postgres.url .Values.postgres.existingSecret }}
{{- fail "set only one of postgres.url and postgres.existingSecret" }}
{{- end }}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace "sluice-system").data | default dict }}
{{- $password := get $kept "redis-password" | b64dec | default (randAlphaNum 40) }}
apiVersion: v1
kind: Secret
metadata:
  name: sluice-system
  labels:
    sluice.dev/internal: "true"
data:
  admin-token: {{ get $kept "admin-token" | default (randAlphaNum 40 | b64enc) | quote }}
  audit-key: {{ get $kept "audit-key" | default (randAlphaNum 40 | b64enc) | quote }}
  redis-password: {{ b64enc $password | quote }}
  redis-url: {{ .Values.redis.url | default (printf "redis://:%s@sluice-redis.%s.svc:6379" $password .Release.Namespace) | b64enc | quote }}
  {{- with .Values.postgres.url }}
  postgres-url: {{ b64enc . | quote }}
  {{- end }}
  {{- with .Values.prometheus.url }}
  prometheus-url: {{ b64enc . | quote }}
  {{- end }}
