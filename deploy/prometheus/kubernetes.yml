# For a Prometheus in the cluster. The rules and dashboards need this job's name and `component`.
global:
  scrape_interval: 15s
  scrape_timeout: 14s
  evaluation_interval: 15s

rule_files: [alerts.yml]

alerting:
  alertmanagers:
    - static_configs:
        - {targets: ["alertmanager.monitoring.svc.cluster.local:9093"]} # Name your own.

scrape_configs:
  - job_name: flexdesk
    dns_sd_configs:
      - type: A
        port: 8000
        names:
          - flexdesk-pods-declarations.flexdesk.svc.cluster.local
          - flexdesk-pods-dispatch.flexdesk.svc.cluster.local
          - flexdesk-pods-metering.flexdesk.svc.cluster.local
          - flexdesk-pods-lfm.flexdesk.svc.cluster.local
          - flexdesk-pods-settlement.flexdesk.svc.cluster.local
          - flexdesk-pods-conflicts.flexdesk.svc.cluster.local
          - flexdesk-pods-portal.flexdesk.svc.cluster.local
    relabel_configs:
      - source_labels: [__meta_dns_name]
        regex: flexdesk-pods-(\w+)\..*
        target_label: component
