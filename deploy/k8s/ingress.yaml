# Let your controller pass bodies of 64 MiB, and wait two minutes for an answer.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: flexdesk
spec:
  tls:
    - hosts: [flex.example]
      secretName: flexdesk-tls
  rules:
    - host: flex.example
      http:
        paths:
          - path: /declarations
            pathType: Prefix
            backend: {service: {name: flexdesk-declarations, port: {name: http}}}
          - path: /dispatch
            pathType: Prefix
            backend: {service: {name: flexdesk-dispatch, port: {name: http}}}
          - path: /metering
            pathType: Prefix
            backend: {service: {name: flexdesk-metering, port: {name: http}}}
          - path: /lfm
            pathType: Prefix
            backend: {service: {name: flexdesk-lfm, port: {name: http}}}
          - path: /settlement
            pathType: Prefix
            backend: {service: {name: flexdesk-settlement, port: {name: http}}}
          - path: /conflicts
            pathType: Prefix
            backend: {service: {name: flexdesk-conflicts, port: {name: http}}}
          - path: /portal
            pathType: Prefix
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          - path: /
            pathType: Exact
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          # Metrics need no token, and an Ingress cannot refuse a path. Each goes to a server
          # that does not have it, and so answers 404.
          - path: /declarations/metrics
            pathType: Prefix
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          - path: /dispatch/metrics
            pathType: Prefix
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          - path: /metering/metrics
            pathType: Prefix
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          - path: /lfm/metrics
            pathType: Prefix
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          - path: /settlement/metrics
            pathType: Prefix
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          - path: /conflicts/metrics
            pathType: Prefix
            backend: {service: {name: flexdesk-portal, port: {name: http}}}
          - path: /portal/metrics
            pathType: Prefix
            backend: {service: {name: flexdesk-declarations, port: {name: http}}}
