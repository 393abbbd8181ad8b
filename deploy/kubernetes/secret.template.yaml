# Fill in a copy outside the repository and apply that. An empty value counts as unset.
apiVersion: v1
kind: Secret
metadata:
  name: epistream
stringData:
  # Such as the output of `openssl rand -hex 32`. With none, every write is refused.
  EPISTREAM_TOKEN: ''
  # Another such secret. With none, whoever can reach the gateway can read.
  EPISTREAM_READ_TOKEN: ''
  EPISTREAM_KAFKA_USERNAME: ''
  EPISTREAM_KAFKA_PASSWORD: ''
  EPISTREAM_REDIS_PASSWORD: ''
  # PEM text, for a private certificate authority.
  EPISTREAM_KAFKA_CA: ''
  EPISTREAM_REDIS_CA: ''
  EPISTREAM_WEBHOOK_URL: ''
  EPISTREAM_CHANNELS: ''
  EPISTREAM_SMTP_URL: ''
