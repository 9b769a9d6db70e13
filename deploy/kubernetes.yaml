# Four nodes and their Redis. Make the two secrets first, and name your image below:
#   kubectl create secret generic emu-node --from-file=certs/node
#   kubectl create secret generic emu-redis --from-literal=password="$(openssl rand -hex 24)"
apiVersion: v1
kind: ConfigMap
metadata:
  name: emu
data:
  cluster.yaml: |
    cluster_version: 1
    redis: rediss://emu-redis:6380
    name: ${POD_NAME}
    listen: 0.0.0.0
    advertise: ${POD_IP}
    port: 7400
    certs: /etc/emu/node
    state: /var/lib/emu
---
apiVersion: v1
kind: Service
metadata:
  name: emu
spec:
  selector: { app: emu }
  ports:
    - { name: control, port: 7400 }
    - { name: dashboard, port: 7401 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: emu
spec:
  replicas: 4
  serviceName: emu
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: emu }
  template:
    metadata:
      labels: { app: emu }
    spec:
      # On SIGTERM a node hands its jobs over.
      terminationGracePeriodSeconds: 45
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        fsGroup: 1654
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: node
          image: emu:0.1.0
          args: [node, /etc/emu/config/cluster.yaml]
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
            - name: EMU_REDIS_PASSWORD
              valueFrom: { secretKeyRef: { name: emu-redis, key: password } }
          ports:
            - { name: control, containerPort: 7400 }
            - { name: dashboard, containerPort: 7401 }
            - { name: silo, containerPort: 7402 }

          # The node takes its cores and its memory from these limits.
          resources:
            limits: { cpu: "8", memory: 16Gi }

          # The kubelet has no certificate, so it gets no answer from the health service.
          readinessProbe:
            tcpSocket: { port: control }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/emu/config }
            - { name: certs, mountPath: /etc/emu/node }
            - { name: scratch, subPath: state, mountPath: /var/lib/emu }
            - { name: scratch, subPath: cache, mountPath: /var/cache/emu }
            - { name: scratch, subPath: tmp, mountPath: /tmp }
      volumes:
        - { name: config, configMap: { name: emu } }
        - { name: certs, secret: { secretName: emu-node, defaultMode: 288 } } # 0440
        - { name: scratch, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: emu-redis
spec:
  selector: { app: emu-redis }
  ports:
    - { name: redis, port: 6380 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: emu-redis
spec:
  serviceName: emu-redis
  selector:
    matchLabels: { app: emu-redis }
  template:
    metadata:
      labels: { app: emu-redis }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7
          command: [sh, -c]
          args:
            - |
              exec redis-server - <<END
              port 0
              tls-port 6380
              tls-cert-file /certs/tls.crt
              tls-key-file /certs/tls.key
              tls-ca-cert-file /certs/ca.crt
              requirepass "$PASSWORD"
              dir /data
              appendonly yes
              END
          env:
            - name: PASSWORD
              valueFrom: { secretKeyRef: { name: emu-redis, key: password } }
          ports:
            - { name: redis, containerPort: 6380 }
          resources:
            requests: { cpu: "1", memory: 8Gi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: certs, mountPath: /certs }
            - { name: data, mountPath: /data }
      volumes:
        - { name: certs, secret: { secretName: emu-node, defaultMode: 288 } } # 0440
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 32Gi }
