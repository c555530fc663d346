{{- if .Values.sidecar.enabled }}
{{- $namespace := .Release.Namespace }}
{{- $name := printf "sluice-%s" $namespace }}
{{- $values := list (printf "relay.%s" $namespace) (printf "embedded.%s" $namespace) }}
{{- /* A label that names no install goes to the one that owns the CRDs. */}}
{{- if .Values.crds.install }}{{ $values = concat $values (list "relay" "embedded") }}{{ end }}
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
