# It alone holds the owner's password. A new pod of a service waits for it by restarting.
apiVersion: batch/v1
kind: Job
metadata:
  name: flexdesk-migrate
spec:
  backoffLimit: 4
  ttlSecondsAfterFinished: 600
  template:
    metadata:
      labels:
        app.kubernetes.io/component: migrate
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: flexdesk
          image: flexdesk
          args: [migrate, --roles]
          envFrom:
            - configMapRef: {name: flexdesk-settings}
          env:
            - {name: PGUSER, value: flexdesk}
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: OWNER_PASSWORD}
            - name: FLEXDESK_DECLARATIONS_PASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: DECLARATIONS_PASSWORD}
            - name: FLEXDESK_DISPATCH_PASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: DISPATCH_PASSWORD}
            - name: FLEXDESK_METERING_PASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: METERING_PASSWORD}
            - name: FLEXDESK_LFM_PASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: LFM_PASSWORD}
            - name: FLEXDESK_SETTLEMENT_PASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: SETTLEMENT_PASSWORD}
            - name: FLEXDESK_CONFLICTS_PASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: CONFLICTS_PASSWORD}
            - name: FLEXDESK_ANALYST_PASSWORD
              valueFrom:
                secretKeyRef: {name: flexdesk-passwords, key: ANALYST_PASSWORD, optional: true}
          resources:
            requests: {cpu: 250m, memory: 384Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
