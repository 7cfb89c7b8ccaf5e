apiVersion: v1
kind: Namespace
metadata:
  name: flexdesk
  labels:
    pod-security.kubernetes.io/enforce: restricted
