# Apply this once the Job in sweep.yaml has ended. It merges the shards into /results/sweep.db.
apiVersion: batch/v1
kind: Job
metadata:
  name: oxo-merge
spec:
  backoffLimit: 1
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
        - name: merge
          image: oxo:0.2.0
          command: [sh, -c, exec oxo merge /results/sweep.db /results/shard-*.db]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: results, mountPath: /results}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: results
          persistentVolumeClaim: {claimName: oxo-results}
        - name: scratch
          emptyDir: {}
