{{- if include "sluice.bundlesRedis" . }}
{{- $redis := .Values.redis }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sluice-redis
spec:
  serviceName: sluice-redis
  replicas: 1
  selector:
    matchLabels:
      {{- include "sluice.selector" "redis" | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "sluice.selector" "redis" | nindent 8 }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      {{- with $redis.runAsUser }}
      securityContext: { fsGroup: {{ int . }} }
      {{- end }}
      nodeSelector: {{ toJson $redis.nodeSelector }}
      tolerations: {{ toJson $redis.tolerations }}
      {{- include "sluice.pullSecrets" . | nindent 6 }}
      containers:
        - name: redis
          image: {{ quote $redis.image }}
          # The password goes in on standard input, where no list of processes shows it.
          command:
            - sh
            - -c
            - |
              exec redis-server - "$@" <<END
              requirepass $REDIS_PASSWORD
              END
            - redis-server
          args: [--dir, /data, --appendonly, "yes", --maxmemory, {{ quote $redis.maxMemory }}, --maxmemory-policy, noeviction]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: sluice-system, key: redis-password }
          ports:
            - { name: redis, containerPort: 6379 }
          livenessProbe:
            tcpSocket: { port: redis }
          readinessProbe:
            tcpSocket: { port: redis }
            periodSeconds: 2
          resources: {{ toJson $redis.resources }}
          securityContext:
            {{- include "sluice.restricted" $redis.runAsUser | nindent 12 }}
          volumeMounts:
            - { name: data, mountPath: /data }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $redis.storage.className }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: { storage: {{ quote $redis.storage.size }} }
---
apiVersion: v1
kind: Service
metadata:
  name: sluice-redis
spec:
  selector:
    {{- include "sluice.selector" "redis" | nindent 4 }}
  ports:
    - { name: redis, port: 6379, targetPort: redis }
{{- end }}
