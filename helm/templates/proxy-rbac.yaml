apiVersion: v1
kind: ServiceAccount
metadata:
  name: sluice-proxy
  annotations: {{ toJson .Values.proxy.serviceAccountAnnotations }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: sluice-proxy
rules:
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: {{ include "sluice.snapshotNames" . }}
    verbs: [get, list, watch]
  - apiGroups: [""]
    resources: [secrets]
    resourceNames: [sluice-credentials]
    verbs: [list, watch]
---
{{ include "sluice.roleBinding" (list "sluice-proxy" .Release.Namespace) }}
