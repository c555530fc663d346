{{- if .Values.sidecar.enabled }}
{{- $namespace := .Release.Namespace }}
{{- $name := printf "sluice-%s" $namespace }}
{{- $values := list (printf "relay.%s" $namespace) (printf "embedded.%s" $namespace) }}
{{- if .Values.sidecar.plainLabels }}
{{- $values = concat $values (list "relay" "embedded") }}
{{- /* With two installs behind one label, a pod would get whichever was asked first. */}}
{{- range $other := (lookup "admissionregistration.k8s.io/v1" "MutatingWebhookConfiguration" "" "").items }}
{{- range $other.webhooks }}
{{- if and (eq .name "sidecar.sluice.dev") (ne $other.metadata.name $name) (contains `"relay"` (toJson .objectSelector)) }}
{{- fail (printf "the webhook %s already serves the plain sidecar labels: set sidecar.plainLabels=false here or there" $other.metadata.name) }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingWebhookConfiguration
metadata:
  name: {{ $name }}
webhooks:
  - name: sidecar.sluice.dev
    admissionReviewVersions: [v1]
    sideEffects: None
    failurePolicy: Fail
    # The operator adds the caBundle.
    clientConfig:
      service: { name: sluice-operator, namespace: {{ quote $namespace }}, port: 9443, path: /inject }
    objectSelector:
      matchExpressions:
        - { key: sluice.dev/sidecar, operator: In, values: {{ toJson $values }} }
    rules:
      - { apiGroups: [""], apiVersions: [v1], resources: [pods], operations: [CREATE] }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $name }}
rules:
  - apiGroups: [admissionregistration.k8s.io]
    resources: [mutatingwebhookconfigurations]
    resourceNames: [{{ $name }}]
    verbs: [get, list, watch, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ $name }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $name }} }
subjects:
  - { kind: ServiceAccount, name: sluice-operator, namespace: {{ quote $namespace }} }
{{- end }}
