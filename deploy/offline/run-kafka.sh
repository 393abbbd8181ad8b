#!/usr/bin/env bash
# Starts the Kafka stand-in. As in apache/kafka, the broker's own wrapper turns KAFKA_* into its settings.
set -euo pipefail

read -ra heap <<<"${KAFKA_HEAP_OPTS:--Xms1g -Xmx1g}"
jvm=(java "${heap[@]}" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp '/opt/kafka/libs/*'
  "-Dorg.slf4j.simpleLogger.defaultLogLevel=${KAFKA_LOG4J_ROOT_LOGLEVEL:-INFO}")

# The wrapper writes the settings and then formats the storage, which it refuses to do twice.
if ! said=$("${jvm[@]}" kafka.docker.KafkaDockerWrapper setup --default-configs-dir /etc/kafka/docker \
  --mounted-configs-dir /mnt/shared/config --final-configs-dir /opt/kafka/config 2>&1); then
  if [[ $said != *'already formatted'* ]]; then
    echo "$said" >&2
    exit 1
  fi
fi
exec "${jvm[@]}" kafka.Kafka /opt/kafka/config/server.properties
