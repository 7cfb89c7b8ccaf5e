apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../service
nameSuffix: -declarations
labels:
  - pairs: {app.kubernetes.io/component: declarations}
    includeSelectors: true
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
                args: [serve, declarations]
                env:
                  - {name: PGUSER, value: flexdesk_declarations}
                  - name: PGPASSWORD
                    valueFrom:
                      secretKeyRef: {name: flexdesk-passwords, key: DECLARATIONS_PASSWORD}
                  - {name: FLEXDESK_PRIVATE_KEY_FILE, value: /run/private/private.pem}
                volumeMounts:
                  - {name: private-key, mountPath: /run/private, readOnly: true}
            volumes:
              - name: private-key
                secret: {secretName: flexdesk-private-key, defaultMode: 0440}
