import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { Child, type Observer } from './child';
import { cacheFolder, KAFKA_VERSION, resolveKafkaJars } from './kafka-jars';
import { LOOPBACK, freePort } from './ports';
import { type LocalServer, startServer } from './server';
import { checkNoneMissing, missingForKafka } from './tools';

type Properties = Readonly<Record<string, string | number | boolean>>;

export interface KafkaCluster {
  readonly id: string;
  /** `host:port`. */
  readonly controller: string;
}

export interface KafkaOptions extends Observer {
  /** Holds its settings, its data and kafka.log. */
  readonly folder: string;
  readonly port?: number;
  /** Of the listener for clients, which also takes this name. */
  readonly protocol?: 'PLAINTEXT' | 'SSL' | 'SASL_PLAINTEXT' | 'SASL_SSL';
  /** Broker properties, which win over the launcher's own. */
  readonly properties?: Properties;
  /** Makes it the second broker of this cluster, whose one controller is the first. */
  readonly joins?: KafkaCluster;
  /** More arguments for formatting a new folder, such as `--add-scram`. */
  readonly formatArgs?: readonly string[];
  /** Where the broker saves the classes that it has loaded, when it stops. */
  readonly archiveTo?: string;
}

export interface LocalKafka extends LocalServer {
  /** `host:port`. */
  readonly brokers: string;
  /** Its id holds only for a new folder. */
  readonly cluster: KafkaCluster;
}

export const KAFKA_READY_LINE = /Kafka Server started/;

/** One small node that is broker and controller, with listeners named INTERNAL and CONTROLLER for its own use. */
export const SINGLE_NODE_PROPERTIES: Properties = {
  'node.id': 1,
  'process.roles': 'broker,controller',
  'controller.listener.names': 'CONTROLLER',
  'inter.broker.listener.name': 'INTERNAL',
  'auto.create.topics.enable': false,
  'offsets.topic.num.partitions': 2,
  'offsets.topic.replication.factor': 1,
  'transaction.state.log.num.partitions': 2,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'share.coordinator.state.topic.replication.factor': 1,
  'share.coordinator.state.topic.min.isr': 1,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 1000,
  'log.cleaner.dedupe.buffer.size': 8 * 1024 * 1024,
  // A broker that was killed cannot come back until its old session has expired.
  'broker.session.timeout.ms': 4000,
  'broker.heartbeat.interval.ms': 500,
};

const JVM_FLAGS = [
  '-Xms256m',
  '-Xmx768m',
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-XX:-UsePerfData',
  '-XX:+ExitOnOutOfMemoryError',
  '-Djava.net.preferIPv4Stack=true',
  ...[
    'showDateTime=true',
    "dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
    'defaultLogLevel=warn',
    'log.kafka.server.KafkaRaftServer=info',
    'log.org.apache.kafka.coordinator.group.GroupMetadataManager=info',
  ].map((setting) => `-Dorg.slf4j.simpleLogger.${setting}`),
];
const SETTINGS_FILE = 'server.properties';
const DATA_FOLDER = 'data';

/** A Java other than the one that made it passes it over. */
function classArchive(): string {
  return cacheFolder(`kafka-${KAFKA_VERSION}.jsa`);
}

/** Java reads these files as Latin-1, with backslash escapes. */
function propertiesText(properties: Properties): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${String(value).replace(/[^ -~]|\\/g, escape)}\n`)
    .join('');
}

async function nodeProperties(
  protocol: string,
  brokers: string,
  controller: string,
  isFirst: boolean,
): Promise<Properties> {
  const own = `${protocol}://${brokers},INTERNAL://${LOOPBACK}:${await freePort()}`;
  const listeners = isFirst ? `${own},CONTROLLER://${controller}` : own;
  return {
    ...(!isFirst && { 'node.id': 2, 'process.roles': 'broker' }),
    listeners,
    'advertised.listeners': listeners,
    'listener.security.protocol.map': `${protocol}:${protocol},INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT`,
    'controller.quorum.voters': `1@${controller}`,
  };
}

/** Runs Apache Kafka in KRaft mode on the loopback address. Resolves when it serves clients. */
export async function startKafka(options: KafkaOptions): Promise<LocalKafka> {
  const { protocol = 'PLAINTEXT', properties, joins, formatArgs = [], archiveTo, onLine, onDeath } = options;
  checkNoneMissing(missingForKafka());
  const archive = existsSync(classArchive()) && !archiveTo ? [`-XX:SharedArchiveFile=${classArchive()}`] : [];
  const jvm = [...JVM_FLAGS, ...archive, '-cp', join(await resolveKafkaJars(), '*')];
  const folder = resolve(options.folder);
  const port = options.port ?? (await freePort());
  const brokers = `${LOOPBACK}:${port}`;

  await mkdir(folder, { recursive: true });
  const cluster = joins ?? { id: randomBytes(16).toString('base64url'), controller: `${LOOPBACK}:${await freePort()}` };
  const node = await nodeProperties(protocol, brokers, cluster.controller, !joins);
  const settings = propertiesText({ ...SINGLE_NODE_PROPERTIES, ...node, 'log.dirs': DATA_FOLDER, ...properties });
  await writeFile(join(folder, SETTINGS_FILE), settings, { mode: 0o600 });

  const java = { command: 'java', cwd: folder, logFile: join(folder, 'kafka.log') };
  if (!existsSync(join(folder, DATA_FOLDER, 'meta.properties'))) {
    const clusterId = `--cluster-id=${cluster.id}`;
    const args = [...jvm, 'kafka.tools.StorageTool', 'format', '--config', SETTINGS_FILE, clusterId, ...formatArgs];
    await new Child({ ...java, name: "Kafka's storage tool", args }).run();
  }
  const args = [...(archiveTo ? [`-XX:ArchiveClassesAtExit=${archiveTo}`] : []), ...jvm, 'kafka.Kafka', SETTINGS_FILE];
  const broker = { ...java, name: 'kafka', args, onLine, onDeath };
  return { ...(await startServer(broker, port, KAFKA_READY_LINE)), brokers, cluster };
}

/** Runs a broker once and keeps its loaded classes, which halves every later start. A Java that cannot is left as it is. */
export async function speedUpKafkaStarts(): Promise<void> {
  if (existsSync(classArchive())) return;
  await resolveKafkaJars();
  const folder = await mkdtemp(`${classArchive()}-partial-`);
  const archiveTo = join(folder, 'classes.jsa');
  await startKafka({ folder, archiveTo })
    .then((kafka) => kafka.stop())
    .then(() => rename(archiveTo, classArchive()))
    .catch(() => undefined);
  await rm(folder, { recursive: true, force: true });
}
