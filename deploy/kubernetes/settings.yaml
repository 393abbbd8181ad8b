# docs/settings.md explains each setting. Pods read them when they start.
apiVersion: v1
kind: ConfigMap
metadata:
  name: epistream
data:
  EPISTREAM_KAFKA_BROKERS: kafka-1.example:9093,kafka-2.example:9093
  EPISTREAM_KAFKA_TLS: 'true'
  # Goes with the user name and password in the secret. Empty it for a cluster with no SASL.
  EPISTREAM_KAFKA_SASL_MECHANISM: scram-sha-512
  EPISTREAM_REPLICATION_FACTOR: '3'
  EPISTREAM_REDIS_URL: rediss://redis.example:6379
  EPISTREAM_REDIS_MODE: standalone
  EPISTREAM_INGESTOR_URL: http://epistream-ingestor:3000
  EPISTREAM_SOURCE: jhu
  EPISTREAM_SCHEDULE: 0 0 * * *
  # Behind an ingress, its addresses. Without them all clients share one rate limit.
  EPISTREAM_TRUST_PROXY: ''
