# A sweep as an Indexed Job, one pod for each shard (Kubernetes 1.29 or later). It needs the
# ConfigMap oxo-sweep: see docs/deploying.md. A pod that is restarted goes on from its own ledger.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: oxo-results
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 20Gi}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: oxo-sweep
spec:
  completionMode: Indexed
  # The N of --shard I/N below.
  completions: 8
  parallelism: 8
  backoffLimitPerIndex: 2
  # Two pods must not write one shard's ledger at once.
  podReplacementPolicy: Failed
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: shard
          image: oxo:0.2.0
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          args:
            - sweep
            - /config/sweep.toml
            - --shard=$(SHARD)/8
            - --ledger=/results/shard-$(SHARD).db
            # A pod sees all of its node's cores, whatever it has requested.
            - --jobs=2
          resources:
            requests: {cpu: "2", memory: 3Gi}
            limits: {memory: 3Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: sweep, mountPath: /config, readOnly: true}
            - {name: results, mountPath: /results}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: sweep
          configMap: {name: oxo-sweep}
        - name: results
          persistentVolumeClaim: {claimName: oxo-results}
        - name: scratch
          emptyDir: {}
