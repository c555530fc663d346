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
