# A competition's server. It needs the ConfigMap oxo-competition and the Secret oxo-tls: see
# docs/deploying.md. There is one replica, since the ledger is one file on one disk.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: oxo
spec:
  serviceName: oxo
  replicas: 1
  selector:
    matchLabels: {app: oxo}
  template:
    metadata:
      labels: {app: oxo}
    spec:
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: server
          image: oxo:0.2.0
          args:
            - serve
            - --listen=0.0.0.0:7070
            - --http=0.0.0.0:8080
            - --ledger=/data/oxo.db
            - --competition=/config/competition.toml
            - --tls-cert=/tls/tls.crt
            - --tls-key=/tls/tls.key
            - --max-server-mib=3072
          ports:
            - {name: grpc, containerPort: 7070}
            - {name: http, containerPort: 8080}
          readinessProbe:
            httpGet: {path: /metrics, port: http}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: ledger, mountPath: /data}
            - {name: competition, mountPath: /config, readOnly: true}
            - {name: tls, mountPath: /tls, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: competition
          configMap: {name: oxo-competition}
        - name: tls
          secret: {secretName: oxo-tls, defaultMode: 0440}
        - name: scratch
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: ledger
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: oxo
spec:
  selector: {app: oxo}
  ports:
    - {name: grpc, port: 7070, targetPort: grpc}
    - {name: http, port: 8080, targetPort: http}
