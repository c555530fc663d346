{{- with .Values.ingress }}
{{- if .enabled }}
{{- /* By default ingress-nginx buffers a stream, cuts it after a silent minute, and refuses a prompt over 1 MB. */}}
{{- $forStreams := dict
  "nginx.ingress.kubernetes.io/proxy-buffering" "off"
  "nginx.ingress.kubernetes.io/proxy-read-timeout" "3600"
  "nginx.ingress.kubernetes.io/proxy-body-size" "32m" }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: sluice
  annotations: {{ merge (deepCopy .annotations) $forStreams | toJson }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- if .tlsSecret }}
  tls:
    - { hosts: [{{ quote .host }}], secretName: {{ quote .tlsSecret }} }
  {{- end }}
  rules:
    - host: {{ required "ingress.host is needed with ingress.enabled" .host | quote }}
      http:
        paths:
          - path: /v1
            pathType: Prefix
            backend:
              service: { name: sluice, port: { name: http } }
{{- end }}
{{- end }}
{{- with .Values.httpRoute }}
{{- if .enabled }}
{{- if not .parentRefs }}{{ fail "httpRoute.parentRefs is needed with httpRoute.enabled" }}{{ end }}
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: sluice
spec:
  parentRefs: {{ toJson .parentRefs }}
  hostnames: {{ toJson .hostnames }}
  rules:
    - matches:
        - path: { type: PathPrefix, value: /v1 }
      # Sluice has its own deadlines, and a stream outlasts any default.
      timeouts: { request: 0s }
      backendRefs:
        - { name: sluice, port: {{ int $.Values.service.port }} }
{{- end }}
{{- end }}
