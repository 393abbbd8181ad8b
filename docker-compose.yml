# Kafka, Redis and the six services on one machine. docs/deployment.md lists the variables.

x-long-running: &long-running
  restart: unless-stopped
  stop_grace_period: 30s
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: '3' }

x-epistream: &epistream
  image: ${EPISTREAM_IMAGE:-epistream:local}
  pull_policy: never # `setup` builds it for all.
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-settings: &settings
  EPISTREAM_KAFKA_BROKERS: kafka:19092
  EPISTREAM_REDIS_URL: redis://redis:6379
  EPISTREAM_PARTITIONS: ${EPISTREAM_PARTITIONS:-}
  EPISTREAM_LOG_LEVEL: ${EPISTREAM_LOG_LEVEL:-}

# The variable wins over the file, unless it is empty.
x-token: &token
  EPISTREAM_TOKEN: ${EPISTREAM_TOKEN:-}
  EPISTREAM_TOKEN_FILE: /run/epistream/token

x-proxy: &proxy
  HTTP_PROXY: ${HTTP_PROXY:-}
  HTTPS_PROXY: ${HTTPS_PROXY:-}
  NO_PROXY: ${NO_PROXY:-}

# Each listens on port 3000 of its own container, and has the image's health check.
x-service: &service
  <<: [*epistream, *long-running]
  environment: *settings
  depends_on:
    setup: { condition: service_completed_successfully }
    kafka: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  # Makes the write token on the first start, and ends.
  setup:
    <<: *epistream
    build:
      context: .
      args:
        NODE_IMAGE: ${EPISTREAM_NODE_IMAGE:-node:24.21.0-bookworm-slim}
    entrypoint: [sh, -ec]
    command:
      - |
        umask 077
        test -s token || node -p 'crypto.randomBytes(32).toString("hex")' > token
    working_dir: /run/epistream
    volumes: ['token:/run/epistream']
    network_mode: none
    healthcheck: { disable: true }

  gateway:
    <<: *service
    command: [service, gateway]
    environment:
      <<: [*settings, *token]
      EPISTREAM_INGESTOR_URL: http://ingestor:3000
      EPISTREAM_READ_TOKEN: ${EPISTREAM_READ_TOKEN:-}
      EPISTREAM_RATE_LIMIT: ${EPISTREAM_RATE_LIMIT:-}
      EPISTREAM_TRUST_PROXY: ${EPISTREAM_TRUST_PROXY:-}
      EPISTREAM_BASE_PATH: ${EPISTREAM_BASE_PATH:-}
      EPISTREAM_CORS_ORIGINS: ${EPISTREAM_CORS_ORIGINS:-}
      EPISTREAM_QUERY_SECONDS: ${EPISTREAM_QUERY_SECONDS:-}
    ports: ['${EPISTREAM_HOST:-127.0.0.1}:${EPISTREAM_PORT:-3000}:3000']
    working_dir: /sources
    volumes:
      - token:/run/epistream:ro
      - ${EPISTREAM_SOURCE_FOLDER:-./deploy/sources}:/sources:ro
    depends_on:
      ingestor: { condition: service_healthy }
      daily: { condition: service_healthy }

  # Never scale this one: it numbers the ingestions.
  ingestor:
    <<: *service
    command: [service, ingestor]
    environment:
      <<: [*settings, *token, *proxy]
      EPISTREAM_SOURCE: ${EPISTREAM_SOURCE-jhu}
      EPISTREAM_SOURCE_OPTIONS: ${EPISTREAM_SOURCE_OPTIONS:-}
      EPISTREAM_DATASET: ${EPISTREAM_DATASET:-}
      EPISTREAM_SCHEDULE: ${EPISTREAM_SCHEDULE:-}
      EPISTREAM_RETRY_SECONDS: ${EPISTREAM_RETRY_SECONDS:-}
      EPISTREAM_DOWNLOAD_TIMEOUT_SECONDS: ${EPISTREAM_DOWNLOAD_TIMEOUT_SECONDS:-}
      EPISTREAM_STALE_AFTER_HOURS: ${EPISTREAM_STALE_AFTER_HOURS:-}
      EPISTREAM_WEBHOOK_URL: ${EPISTREAM_WEBHOOK_URL:-}
    working_dir: /sources
    volumes:
      - ingestor:/var/lib/epistream
      - token:/run/epistream:ro
      - ${EPISTREAM_SOURCE_FOLDER:-./deploy/sources}:/sources:ro

  daily:
    <<: *service
    command: [service, daily]

  weekly:
    <<: *service
    command: [service, weekly]

  monthly:
    <<: *service
    command: [service, monthly]

  signals:
    <<: *service
    command: [service, signals]
    environment:
      <<: [*settings, *proxy]
      EPISTREAM_WEBHOOK_URL: ${EPISTREAM_WEBHOOK_URL:-}
      EPISTREAM_CHANNELS: ${EPISTREAM_CHANNELS:-}
      EPISTREAM_SMTP_URL: ${EPISTREAM_SMTP_URL:-}
      EPISTREAM_MAIL_FROM: ${EPISTREAM_MAIL_FROM:-}
      EPISTREAM_PUBLIC_URL: ${EPISTREAM_PUBLIC_URL:-}

  kafka:
    <<: *long-running
    image: ${EPISTREAM_KAFKA_IMAGE:-apache/kafka:4.1.1}
    environment:
      CLUSTER_ID: ZXBpc3RyZWFtLWtyYWZ0MQ
      KAFKA_HEAP_OPTS: ${KAFKA_HEAP_OPTS:--Xms256m -Xmx1g}
      KAFKA_LOG4J_ROOT_LOGLEVEL: WARN
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      # INTERNAL is for the other containers, and HOST for producers on this machine.
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:${EPISTREAM_KAFKA_PORT:-9092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # With no replica to fall back on, a batch must be on disk before it is acknowledged.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: 1
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: 4
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    ports: ['127.0.0.1:${EPISTREAM_KAFKA_PORT:-9092}:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    tmpfs: [/etc/kafka/secrets, /mnt/shared/config] # Unused; each `down` would leave a volume of each behind.
    healthcheck:
      # The port opens once the broker has recovered its log. Kafka's own tools would start a JVM each time.
      test: [CMD, bash, -c, ': < /dev/tcp/127.0.0.1/19092']
      interval: 5s
      timeout: 5s
      start_period: 5m

  redis:
    <<: *long-running
    image: ${EPISTREAM_REDIS_IMAGE:-redis:7.4.7-alpine}
    command: [redis-server, --appendonly, 'yes', --save, '', --maxmemory-policy, noeviction]
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD-SHELL, 'redis-cli ping | grep -q PONG']
      interval: 5s
      timeout: 5s
      start_period: 5m

  prometheus:
    <<: *long-running
    profiles: [prometheus]
    image: ${EPISTREAM_PROMETHEUS_IMAGE:-prom/prometheus:v3.5.0}
    ports: ['127.0.0.1:${EPISTREAM_PROMETHEUS_PORT:-9090}:9090']
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, 'http://127.0.0.1:9090/-/ready']
      interval: 10s
      timeout: 5s
      start_period: 2m

volumes:
  kafka:
  redis:
  ingestor:
  token:
  prometheus:
