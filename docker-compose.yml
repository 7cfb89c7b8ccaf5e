# Flexdesk on one machine: run deploy/new-secrets.sh, then `docker compose up --build --detach`.
# Settings of your own go in deploy/settings.env. docs/deployment.md has the rest.
name: flexdesk

x-confined: &confined
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: local

x-web: &web
  <<: *confined
  image: flexdesk
  pull_policy: never
  env_file:
    - {path: deploy/settings.env, required: false}
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
    interval: 10s
    timeout: 5s
    start_period: 60s

x-service: &service
  <<: *web
  networks: [web, data]
  secrets: [public_keys]
  depends_on:
    migrate: {condition: service_completed_successfully}
    kafka: {condition: service_healthy}

x-settings: &settings
  FLEXDESK_KAFKA: kafka:9092
  FLEXDESK_PUBLIC_KEYS_FILE: /run/secrets/public_keys

services:
  # It alone holds the owner's password, so it also runs `admin` and `bus republish`.
  migrate:
    <<: *confined
    image: flexdesk
    build: .
    restart: "no"
    command: [migrate, --roles]
    networks: [data]
    depends_on:
      postgres: {condition: service_healthy}
    environment:
      FLEXDESK_DATABASE: postgresql://flexdesk@postgres:5432/flexdesk
      PGPASSWORD: ${OWNER_PASSWORD:?run deploy/new-secrets.sh}
      FLEXDESK_DECLARATIONS_PASSWORD: ${DECLARATIONS_PASSWORD:?run deploy/new-secrets.sh}
      FLEXDESK_DISPATCH_PASSWORD: ${DISPATCH_PASSWORD:?run deploy/new-secrets.sh}
      FLEXDESK_METERING_PASSWORD: ${METERING_PASSWORD:?run deploy/new-secrets.sh}
      FLEXDESK_LFM_PASSWORD: ${LFM_PASSWORD:?run deploy/new-secrets.sh}
      FLEXDESK_SETTLEMENT_PASSWORD: ${SETTLEMENT_PASSWORD:?run deploy/new-secrets.sh}
      FLEXDESK_CONFLICTS_PASSWORD: ${CONFLICTS_PASSWORD:?run deploy/new-secrets.sh}
      FLEXDESK_ANALYST_PASSWORD: ${ANALYST_PASSWORD:-}

  declarations:
    <<: *service
    command: [serve, declarations]
    secrets: [public_keys, private_key]
    environment:
      <<: *settings
      FLEXDESK_DATABASE: postgresql://flexdesk_declarations@postgres:5432/flexdesk
      PGPASSWORD: ${DECLARATIONS_PASSWORD}
      FLEXDESK_PRIVATE_KEY_FILE: /run/secrets/private_key

  dispatch:
    <<: *service
    command: [serve, dispatch]
    environment:
      <<: *settings
      FLEXDESK_DATABASE: postgresql://flexdesk_dispatch@postgres:5432/flexdesk
      PGPASSWORD: ${DISPATCH_PASSWORD}

  metering:
    <<: *service
    command: [serve, metering]
    environment:
      <<: *settings
      FLEXDESK_DATABASE: postgresql://flexdesk_metering@postgres:5432/flexdesk
      PGPASSWORD: ${METERING_PASSWORD}

  lfm:
    <<: *service
    command: [serve, lfm]
    environment:
      <<: *settings
      FLEXDESK_DATABASE: postgresql://flexdesk_lfm@postgres:5432/flexdesk
      PGPASSWORD: ${LFM_PASSWORD}

  settlement:
    <<: *service
    command: [serve, settlement]
    environment:
      <<: *settings
      FLEXDESK_DATABASE: postgresql://flexdesk_settlement@postgres:5432/flexdesk
      PGPASSWORD: ${SETTLEMENT_PASSWORD}

  conflicts:
    <<: *service
    command: [serve, conflicts]
    environment:
      <<: *settings
      FLEXDESK_DATABASE: postgresql://flexdesk_conflicts@postgres:5432/flexdesk
      PGPASSWORD: ${CONFLICTS_PASSWORD}

  portal:
    <<: *web
    command: [serve, portal]
    networks: [web]
    depends_on:
      migrate: {condition: service_completed_successfully}
    environment:
      FLEXDESK_SERVICES_URL: http://{service}:8000

  proxy:
    <<: *confined
    image: caddy:2.10.2
    user: "10001"
    cap_add: [NET_BIND_SERVICE] # Its program is marked with this, and will not start without it.
    networks: [web]
    ports: ["${PUBLISH:-127.0.0.1:8443}:8443"]
    secrets: [tls_certificate, tls_key]
    volumes: ["./deploy/caddy:/etc/caddy:ro"]
    environment:
      XDG_CONFIG_HOME: /tmp
      XDG_DATA_HOME: /tmp

  postgres:
    image: postgres:18
    restart: unless-stopped
    logging: *logging
    command: [postgres, -c, max_connections=200, -c, shared_buffers=1GB, -c, max_wal_size=4GB]
    shm_size: 1gb
    networks: [data]
    volumes: ["postgres:/var/lib/postgresql"]
    environment:
      POSTGRES_USER: flexdesk
      POSTGRES_PASSWORD: ${OWNER_PASSWORD}
    healthcheck:
      # By TCP, since the server that makes a new database listens on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=flexdesk]
      interval: 5s
      start_period: 60s

  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    logging: *logging
    networks: [data]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      # The services make their own topics, with their partitions and their size of message.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      # A lone broker has no replica to fall back on, so it writes through to the disk.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]
      interval: 30s
      timeout: 20s
      start_period: 60s

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/compose.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=62d
    networks: [web]
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

  alertmanager:
    <<: *confined
    image: prom/alertmanager:v0.28.1
    command:
      - --config.file=/run/secrets/alertmanager_config
      - --storage.path=/alertmanager
      - --cluster.listen-address= # There is only one, so it needs no gossip.
    networks: [web]
    ports: ["127.0.0.1:9093:9093"]
    secrets: [alertmanager_config]
    volumes: ["alertmanager:/alertmanager"]

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.0
    networks: [web]
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run deploy/new-secrets.sh}
      GF_ANALYTICS_REPORTING_ENABLED: "false"

networks:
  web: {}
  data: {internal: true}

volumes:
  alertmanager: {}
  grafana: {}
  kafka: {}
  postgres: {}
  prometheus: {}

secrets:
  alertmanager_config: {file: "${ALERTMANAGER_CONFIG:-deploy/alertmanager.yml}"}
  private_key: {file: deploy/secrets/private.pem}
  public_keys: {file: deploy/secrets/public.pem}
  tls_certificate: {file: deploy/secrets/tls.crt}
  tls_key: {file: deploy/secrets/tls.key}
