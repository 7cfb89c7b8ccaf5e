apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../service
nameSuffix: -dispatch
labels:
  - pairs: {app.kubernetes.io/component: dispatch}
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
                args: [serve, dispatch]
                env:
                  - {name: PGUSER, value: flexdesk_dispatch}
                  - name: PGPASSWORD
                    valueFrom:
                      secretKeyRef: {name: flexdesk-passwords, key: DISPATCH_PASSWORD}
