{{- $kinds := list "modelproviders" "modelaliases" "fallbackchains" "tenantquotas" "pricebooks" "gatewaykeys" "guardrailpolicies" "gatewaysettings" -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: sluice-operator
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: sluice-operator
rules:
  - apiGroups: [sluice.dev]
    resources: {{ toJson $kinds }}
    verbs: [list, watch]
  - apiGroups: [sluice.dev]
    resources:
      {{- range $kinds }}
      - {{ . }}/status
      {{- end }}
    verbs: [update]
  # Policy may refer to any Secret, and a generated key may go into any.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, update]
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [list, watch, create]
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: {{ include "sluice.snapshotNames" . }}
    verbs: [get, update]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [sluice-operator]
    verbs: [get, update]
---
{{ include "sluice.roleBinding" (list "sluice-operator" .Release.Namespace) }}
