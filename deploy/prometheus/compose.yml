global:
  scrape_interval: 15s
  scrape_timeout: 14s
  evaluation_interval: 15s

rule_files: [alerts.yml]

alerting:
  alertmanagers:
    - static_configs:
        - {targets: ["alertmanager:9093"]}

scrape_configs:
  - job_name: flexdesk
    static_configs:
      - {targets: ["declarations:8000"], labels: {component: declarations}}
      - {targets: ["dispatch:8000"], labels: {component: dispatch}}
      - {targets: ["metering:8000"], labels: {component: metering}}
      - {targets: ["lfm:8000"], labels: {component: lfm}}
      - {targets: ["settlement:8000"], labels: {component: settlement}}
      - {targets: ["conflicts:8000"], labels: {component: conflicts}}
      - {targets: ["portal:8000"], labels: {component: portal}}
