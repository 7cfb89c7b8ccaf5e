apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../web
nameSuffix: -portal
labels:
  - pairs: {app.kubernetes.io/component: portal}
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
                args: [serve, portal]
                env:
                  - {name: FLEXDESK_SERVICES_URL, value: "http://flexdesk-{service}:8000"}
