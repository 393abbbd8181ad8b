import { GenericContainer, Wait, getContainerRuntimeClient } from 'testcontainers';
import { KAFKA_READY_LINE, SINGLE_NODE_PROPERTIES } from '../../deploy/local/kafka';
import { KAFKA_VERSION } from '../../deploy/local/kafka-jars';
import { freePort } from '../../deploy/local/ports';
import { DURABLE_REDIS_ARGS, REDIS_READY_LINE } from '../../deploy/local/redis';

const START_TIMEOUT_MS = 180_000;
const STOP_TIMEOUT_MS = 45_000;

export const hasDockerEngine = () =>
  getContainerRuntimeClient().then(
    () => true,
    () => false,
  );

/** `configure` gets the address at which tests will reach it. The port is fixed, so that it outlasts a restart. */
async function startContainer({ image, containerPort, readyLine, configure }) {
  const client = await getContainerRuntimeClient();
  const port = await freePort();
  const { host } = client.info.containerRuntime;
  // `localhost` may resolve to ::1 first, where the engine may not listen.
  const address = `${host === 'localhost' ? '127.0.0.1' : host}:${port}`;
  const container = await configure(new GenericContainer(image), address)
    .withExposedPorts({ container: containerPort, host: port })
    .withWaitStrategy(Wait.forAll([Wait.forLogMessage(readyLine), Wait.forListeningPorts()]))
    .withStartupTimeout(START_TIMEOUT_MS)
    .start();
  // The container's own stop() works only once, so it is kept for the end.
  const halt = (timeout) => client.container.stop(client.container.getById(container.getId()), { timeout });
  return {
    address,
    start: () => container.restart(),
    stop: () => halt(STOP_TIMEOUT_MS),
    kill: () => halt(0),
    remove: () => container.stop(),
  };
}

function kafkaVariables(address) {
  const properties = {
    ...SINGLE_NODE_PROPERTIES,
    listeners: 'PLAINTEXT://0.0.0.0:9092,CONTROLLER://127.0.0.1:9093,INTERNAL://127.0.0.1:9094',
    'advertised.listeners': `PLAINTEXT://${address},INTERNAL://127.0.0.1:9094`,
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,INTERNAL:PLAINTEXT',
    'controller.quorum.voters': '1@127.0.0.1:9093',
    'log.dirs': '/tmp/kafka-data',
  };
  const variableFor = (name) => `KAFKA_${name.toUpperCase().replaceAll('.', '_')}`;
  return {
    CLUSTER_ID: Buffer.from('epistream-tests!').toString('base64url'),
    KAFKA_HEAP_OPTS: '-Xms256m -Xmx768m',
    ...Object.fromEntries(Object.entries(properties).map(([name, value]) => [variableFor(name), String(value)])),
  };
}

export async function startKafkaContainer() {
  const kafka = await startContainer({
    image: process.env.EPISTREAM_KAFKA_IMAGE || `apache/kafka:${KAFKA_VERSION}`,
    containerPort: 9092,
    readyLine: KAFKA_READY_LINE,
    configure: (container, address) => container.withEnvironment(kafkaVariables(address)),
  });
  return { ...kafka, brokers: kafka.address };
}

export async function startRedisContainer() {
  const redis = await startContainer({
    image: process.env.EPISTREAM_REDIS_IMAGE || 'redis:7.4.7-alpine',
    containerPort: 6379,
    readyLine: REDIS_READY_LINE,
    // The official image turns protected mode off; another might not, and then refuses the forwarded port.
    configure: (container) => container.withCommand(['redis-server', '--protected-mode', 'no', ...DURABLE_REDIS_ARGS]),
  });
  return { ...redis, url: `redis://${redis.address}` };
}
