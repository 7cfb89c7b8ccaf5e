apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../service
nameSuffix: -lfm
labels:
  - pairs: {app.kubernetes.io/component: lfm}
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
                args: [serve, lfm]
                env:
                  - {name: PGUSER, value: flexdesk_lfm}
                  - name: PGPASSWORD
                    valueFrom:
                      secretKeyRef: {name: flexdesk-passwords, key: LFM_PASSWORD}
