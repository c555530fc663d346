apiVersion: apps/v1
kind: Deployment
metadata:
  name: sluice-operator
spec:
  replicas: {{ int .Values.operator.replicas }}
  {{- include "sluice.deployment" (list . "operator") | nindent 2 }}
      terminationGracePeriodSeconds: {{ add .Values.operator.drainDelaySeconds 20 }}
      containers:
        - name: operator
          args:
            - operator
            - --namespace={{ .Release.Namespace }}
            - "--host={{ .Values.listenAddress }}"
            - --drain-delay={{ int .Values.operator.drainDelaySeconds }}
            - --analysis-interval={{ int .Values.prometheus.intervalSeconds }}
          env:
            {{- include "sluice.env" . | nindent 12 }}
            {{- with .Values.prometheus.url }}
            - name: SLUICE_PROMETHEUS
              valueFrom:
                secretKeyRef: { name: sluice-system, key: prometheus-url }
            - name: SLUICE_PROMETHEUS_SELECTOR
              value: {{ $.Values.prometheus.selector | default (printf "namespace=%q" $.Release.Namespace) | quote }}
            {{- end }}
            {{- if .Values.sidecar.enabled }}
            - name: SLUICE_SIDECAR
              value: {{ dict
                "upstream" (printf "http://sluice.%s.svc:%d" .Release.Namespace (int .Values.service.port))
                "shutdownGraceSeconds" (int .Values.proxy.shutdownGraceSeconds)
                "container" (include "sluice.container" (list . .Values.sidecar.resources) | fromYaml)
                "adminHost" .Values.listenAddress
                "embeddedEnv" (include "sluice.proxyEnv" . | fromYamlArray)
                | toJson | quote }}
            {{- end }}
          ports:
            - { name: admin, containerPort: 9091 }
            - { name: webhook, containerPort: 9443 }
          {{- include "sluice.container" (list . .Values.operator.resources) | nindent 10 }}
          {{- include "sluice.probes" . | nindent 10 }}
---
apiVersion: v1
kind: Service
metadata:
  name: sluice-operator
  labels:
    {{- include "sluice.selector" "operator" | nindent 4 }}
spec:
  selector:
    {{- include "sluice.selector" "operator" | nindent 4 }}
  ports:
    - { name: admin, port: 9091, targetPort: admin }
    - { name: webhook, port: 9443, targetPort: webhook }
---
{{ include "sluice.disruptionBudget" "operator" }}
