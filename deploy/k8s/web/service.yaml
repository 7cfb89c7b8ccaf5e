apiVersion: v1
kind: Service
metadata:
  name: flexdesk
spec:
  selector: {app.kubernetes.io/name: flexdesk}
  ports:
    - {name: http, port: 8000, targetPort: http}
---
# Prometheus finds every pod by this name, and so needs no access to the cluster's API.
apiVersion: v1
kind: Service
metadata:
  name: flexdesk-pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: flexdesk}
  ports:
    - {name: http, port: 8000, targetPort: http}
