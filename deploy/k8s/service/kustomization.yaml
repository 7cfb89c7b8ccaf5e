# What the six services have that the portal has not: keys to check tokens, and Kafka's password.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../web
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: flexdesk}
      spec:
        template:
          spec:
            containers:
              - name: flexdesk
                envFrom:
                  - configMapRef: {name: flexdesk-settings}
                  - secretRef: {name: flexdesk-kafka, optional: true}
                env:
                  - {name: FLEXDESK_PUBLIC_KEYS_FILE, value: /run/public/public.pem}
                volumeMounts:
                  - {name: public-keys, mountPath: /run/public, readOnly: true}
            volumes:
              - name: public-keys
                secret: {secretName: flexdesk-public-keys}
