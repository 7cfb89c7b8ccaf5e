apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../service
nameSuffix: -conflicts
labels:
  - pairs: {app.kubernetes.io/component: conflicts}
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
                args: [serve, conflicts]
                env:
                  - {name: PGUSER, value: flexdesk_conflicts}
                  - name: PGPASSWORD
                    valueFrom:
                      secretKeyRef: {name: flexdesk-passwords, key: CONFLICTS_PASSWORD}
                resources:
                  requests: {cpu: 500m, memory: 768Mi}
                  limits: {memory: 2Gi}
