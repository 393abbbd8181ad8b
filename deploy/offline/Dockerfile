# Stand-ins for the public images, for a machine with no image registry. stand-ins.sh builds them.
# The base has bash, Node with npm, Java 17 or later, and redis-server with redis-cli.
ARG BASE_IMAGE

# Like redis:7.4: data in /data, not root, and protected mode off.
FROM ${BASE_IMAGE} AS redis
RUN install -d -o 999 -g 999 /data
USER 999:999
WORKDIR /data
VOLUME /data
EXPOSE 6379
ENTRYPOINT ["sh", "-c", "exec \"$@\" --protected-mode no", "--"]
CMD ["redis-server"]

# Like apache/kafka: the same user number, folders and KAFKA_* variables, with the broker's real jars.
FROM ${BASE_IMAGE} AS kafka
RUN install -d -o 1000 -g 0 /opt/kafka/config /etc/kafka/docker /etc/kafka/secrets /mnt/shared/config /var/lib/kafka/data
COPY kafka-jars /opt/kafka/libs
COPY run-kafka.sh /etc/kafka/docker/run
USER 1000:1000
VOLUME ["/etc/kafka/secrets", "/mnt/shared/config", "/var/lib/kafka/data"]
EXPOSE 9092
CMD ["/etc/kafka/docker/run"]

# Like node, but `npm ci` reads a filled cache, whose entries are keyed by the registry that they came from.
FROM ${BASE_IMAGE} AS node
ARG NPM_REGISTRY
COPY npm-cache /var/cache/npm
ENV npm_config_cache=/var/cache/npm npm_config_offline=true npm_config_registry=${NPM_REGISTRY}
