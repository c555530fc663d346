{{/* The ConfigMaps of a published policy: the index, and two banks of eight shards. */}}
{{- define "sluice.snapshotNames" -}}
{{- $names := list "sluice-snapshot" -}}
{{- range $bank := list "a" "b" -}}
{{- range $shard := until 8 -}}
{{- $names = append $names (printf "sluice-snapshot-%s-%d" $bank $shard) -}}
{{- end -}}
{{- end -}}
{{- toJson $names -}}
{{- end -}}

{{/* Binds a Role to the ServiceAccount of the same name. Takes (list name namespace). */}}
{{- define "sluice.roleBinding" -}}
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ first . }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: {{ first . }}
subjects:
  - kind: ServiceAccount
    name: {{ first . }}
    namespace: {{ last . | quote }}
{{- end -}}

{{/* Takes the component's name. */}}
{{- define "sluice.selector" -}}
app.kubernetes.io/name: sluice
app.kubernetes.io/component: {{ . }}
{{- end -}}

{{- define "sluice.bundlesRedis" -}}
{{- if not (or .Values.redis.url .Values.redis.existingSecret) }}true{{ end -}}
{{- end -}}

{{/* What the restricted Pod Security profile asks of a container. Takes the user's id, if any. */}}
{{- define "sluice.restricted" -}}
runAsNonRoot: true
{{- with . }}
runAsUser: {{ int . }}
{{- end }}
allowPrivilegeEscalation: false
readOnlyRootFilesystem: true
capabilities: { drop: [ALL] }
seccompProfile: { type: RuntimeDefault }
{{- end -}}

{{/* What every container of Sluice's own image has. Takes (list root resources). */}}
{{- define "sluice.container" -}}
{{- $root := first . -}}
image: {{ printf "%s:%s" $root.Values.image.repository ($root.Values.image.tag | default $root.Chart.AppVersion) | quote }}
imagePullPolicy: {{ $root.Values.image.pullPolicy }}
resources: {{ toJson (last .) }}
securityContext:
  {{- include "sluice.restricted" $root.Values.runAsUser | nindent 2 }}
{{- end -}}

{{/* The environment that the operator and every proxy share. */}}
{{- define "sluice.env" -}}
- { name: SLUICE_LOG_LEVEL, value: {{ .Values.logLevel }} }
- name: SLUICE_REDIS
  valueFrom:
    {{- with .Values.redis.existingSecret }}
    secretKeyRef: { name: {{ quote . }}, key: url }
    {{- else }}
    secretKeyRef: { name: sluice-system, key: redis-url }
    {{- end }}
{{- with .Values.redis.caSecret }}
- name: SLUICE_REDIS_CA
  valueFrom:
    secretKeyRef: { name: {{ quote . }}, key: ca.crt }
{{- end }}
{{- end -}}

{{- define "sluice.proxyEnv" -}}
{{ include "sluice.env" . }}
- { name: SLUICE_MAX_CALLS_IN_FLIGHT, value: "{{ int .Values.proxy.maxCallsInFlight }}" }
- name: SLUICE_ADMIN_TOKEN
  valueFrom:
    secretKeyRef: { name: sluice-system, key: admin-token }
- { name: SLUICE_CACHE_MAX_BYTES, value: "{{ mul .Values.cache.maxMebibytes 1048576 }}" }
- { name: SLUICE_AUDIT_STRICT, value: "{{ .Values.audit.strict }}" }
- name: SLUICE_AUDIT_KEY
  valueFrom:
    secretKeyRef: { name: sluice-system, key: audit-key }
{{- with .Values.postgres }}
{{- if or .url .existingSecret }}
- { name: SLUICE_LEDGER_RETENTION_DAYS, value: "{{ int .retentionDays }}" }
- { name: SLUICE_LEDGER_BACKLOG_BYTES, value: "{{ mul .backlogMebibytes 1048576 }}" }
- name: SLUICE_POSTGRES
  valueFrom:
    {{- with .existingSecret }}
    secretKeyRef: { name: {{ quote . }}, key: url }
    {{- else }}
    secretKeyRef: { name: sluice-system, key: postgres-url }
    {{- end }}
{{- end }}
{{- end }}
{{- with .Values.cache.redisSecret }}
- name: SLUICE_CACHE_REDIS
  valueFrom:
    secretKeyRef: { name: {{ quote . }}, key: url }
{{- end }}
{{- with .Values.tracing.endpoint }}
- { name: SLUICE_OTLP_ENDPOINT, value: {{ quote . }} }
{{- end }}
{{- range .Values.proxy.env }}
- {{ toJson . }}
{{- end }}
{{- end -}}

{{- define "sluice.probes" -}}
livenessProbe:
  httpGet: { path: /healthz, port: admin }
  timeoutSeconds: 5
  failureThreshold: 6
readinessProbe:
  httpGet: { path: /readyz, port: admin }
  periodSeconds: 2
  timeoutSeconds: 5
{{- end -}}

{{/*
Changes with what a pod reads from Secrets at its start, and so restarts it. Whoever can read pods can read this, so
anything that may hold a password goes through derivePassword, which is scrypt. Takes (list root component).
*/}}
{{- define "sluice.addressDigest" -}}
{{- $root := first . -}}
{{- $redis := $root.Values.redis -}}
{{- $text := cat $redis.url (ternary $root.Values.prometheus.url $root.Values.postgres.url (eq (last .) "operator")) -}}
{{- range $name := list $redis.existingSecret $redis.caSecret $root.Values.cache.redisSecret $root.Values.postgres.existingSecret -}}
{{- if $name -}}
{{- $text = cat $text (pick ((lookup "v1" "Secret" $root.Release.Namespace $name).data | default dict) "url" "ca.crt" | toJson) -}}
{{- end -}}
{{- end -}}
{{- if regexMatch "[@?]" $text }}{{ $text = derivePassword 1 "maximum" $text $root.Release.Namespace "sluice" }}{{ end -}}
{{- sha256sum $text -}}
{{- end -}}

{{/* A Deployment's spec, up to its containers. Takes (list root component). */}}
{{- define "sluice.deployment" -}}
{{- $root := first . -}}
{{- $component := last . -}}
{{- $values := get $root.Values $component -}}
selector:
  matchLabels:
    {{- include "sluice.selector" $component | nindent 4 }}
strategy:
  rollingUpdate: { maxUnavailable: 0 }
template:
  metadata:
    labels: {{ merge (include "sluice.selector" $component | fromYaml) $values.podLabels | toJson }}
    annotations: {{ merge (dict "sluice.dev/addresses" (include "sluice.addressDigest" .)) $values.podAnnotations | toJson }}
  spec:
    serviceAccountName: sluice-{{ $component }}
    # The Service named sluice would set SLUICE_PORT.
    enableServiceLinks: false
    nodeSelector: {{ toJson $values.nodeSelector }}
    tolerations: {{ toJson $values.tolerations }}
    {{- include "sluice.pullSecrets" $root | nindent 4 }}
    topologySpreadConstraints:
      {{- range list "topology.kubernetes.io/zone" "kubernetes.io/hostname" }}
      - topologyKey: {{ . }}
        maxSkew: 1
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels:
            {{- include "sluice.selector" $component | nindent 12 }}
      {{- end }}
{{- end -}}

{{- define "sluice.pullSecrets" -}}
{{- with .Values.image.pullSecrets -}}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end -}}
{{- end -}}

{{/* Takes the component's name. */}}
{{- define "sluice.disruptionBudget" -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sluice-{{ . }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "sluice.selector" . | nindent 6 }}
{{- end -}}
