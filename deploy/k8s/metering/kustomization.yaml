apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../service
  - autoscaler.yaml
nameSuffix: -metering
labels:
  - pairs: {app.kubernetes.io/component: metering}
    includeSelectors: true
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: flexdesk}
      spec:
        replicas: null # The autoscaler has them.
        template:
          spec:
            containers:
              - name: flexdesk
                args: [serve, metering]
                env:
                  - {name: PGUSER, value: flexdesk_metering}
                  - name: PGPASSWORD
                    valueFrom:
                      secretKeyRef: {name: flexdesk-passwords, key: METERING_PASSWORD}
                resources:
                  requests: {cpu: 500m, memory: 768Mi}
                  limits: {memory: 2Gi}
