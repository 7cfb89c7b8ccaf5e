# As it stands, alerts show in Alertmanager and are sent to no one. To have them sent, copy this
# file to deploy/secrets/, give each receiver an address, and name the copy in .env:
#   ALERTMANAGER_CONFIG=deploy/secrets/alertmanager.yml
route:
  receiver: page # So that an alert with a mistyped severity still wakes someone.
  group_by: [alertname]
  group_wait: 15s
  group_interval: 1m
  repeat_interval: 1h
  routes:
    - matchers: [severity="ticket"]
      receiver: ticket
      group_interval: 30m
      repeat_interval: 24h

# Any of Alertmanager's kinds will do in place of a webhook, such as email_configs.
receivers:
  - name: page
    # webhook_configs: [{url: "https://alerts.example/page"}]
  - name: ticket
    # webhook_configs: [{url: "https://alerts.example/ticket"}]
