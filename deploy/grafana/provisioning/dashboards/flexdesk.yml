apiVersion: 1
providers:
  - name: Flexdesk
    folder: Flexdesk
    type: file
    options: {path: /etc/grafana/dashboards}
