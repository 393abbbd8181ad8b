import { type Logger, MS_PER_DAY, type ProcessorName, UnavailableError } from '@epistream/model';
import type { Admin, ITopicConfig, Kafka } from 'kafkajs';
import { Connection, createClient, type KafkaSettings } from './client';
import { kafkajs } from './kafkajs';
import { Sender } from './sender';

export interface Bounds {
  readonly start: number;
  readonly end: number;
}

/** Changes can be derived again from the observations, so they only have to outlast a stopped consumer. */
const SIDE_RETENTION_MS = 30 * MS_PER_DAY;

/** One deployment's topics and consumer groups. */
export class Topics {
  readonly observations: string;
  readonly changes: string;
  readonly deadLetters: string;
  readonly client: Kafka;
  readonly sender: Sender;
  private readonly admin: Connection<Admin>;

  constructor(
    readonly settings: KafkaSettings,
    private readonly logger: Logger,
  ) {
    this.observations = `${settings.namespace}.observations`;
    this.changes = `${settings.namespace}.changes`;
    this.deadLetters = `${settings.namespace}.dead-letters`;
    this.client = createClient(settings, logger);
    this.sender = new Sender(this.client);
    this.admin = new Connection(() => this.client.admin());
  }

  /** Creates those that are missing, and gives the number of partitions. Several services may do it at once. */
  async ensure(): Promise<number> {
    const partitions = await this.ensureTopic(this.observations, this.settings.partitions, -1);
    const changePartitions = await this.ensureTopic(this.changes, partitions, SIDE_RETENTION_MS);
    await this.ensureTopic(this.deadLetters, 1, SIDE_RETENTION_MS);
    if (changePartitions === partitions) return partitions;
    throw new Error(
      `${this.observations} has ${partitions} partitions and ${this.changes} has ${changePartitions}: they must match`,
    );
  }

  /** A topic that someone else created may have the broker's default of a week. */
  async warnOfRetention(): Promise<void> {
    const wanted = new Map(
      Object.entries({ 'retention.ms': '-1', 'retention.bytes': '-1', 'cleanup.policy': 'delete' }),
    );
    const resource = {
      type: kafkajs.ConfigResourceTypes.TOPIC,
      name: this.observations,
      configNames: [...wanted.keys()],
    };
    const described = await this.admin
      .use((admin) => admin.describeConfigs({ resources: [resource], includeSynonyms: false }))
      .catch(() => undefined);
    for (const { configName, configValue } of described?.resources[0]?.configEntries ?? []) {
      if (configValue === wanted.get(configName)) continue;
      this.logger.error(
        { topic: this.observations, [configName]: configValue },
        `the topic may lose records that a rebuild needs: set ${configName}=${wanted.get(configName)}`,
      );
    }
  }

  /** By partition: the first offset that is kept, and the one after the last that can be read. */
  async bounds(topic: string): Promise<Bounds[]> {
    const found = await this.admin.use((admin) => admin.fetchTopicOffsets(topic));
    return found
      .sort((a, b) => a.partition - b.partition)
      .map(({ low, high }) => ({ start: Number(low), end: Number(high) }));
  }

  async probe(): Promise<void> {
    await this.admin.use((admin) => admin.describeCluster());
  }

  groupOf(processor: ProcessorName): string {
    return `${this.settings.namespace}.${processor}`;
  }

  /** By partition; -1 where the group has committed nothing. */
  async groupOffsets(processor: ProcessorName, topic: string): Promise<Map<number, number>> {
    const groupId = this.groupOf(processor);
    const [found] = await this.admin.use((admin) => admin.fetchOffsets({ groupId, topics: [topic] }));
    return new Map(found?.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
  }

  async close(): Promise<void> {
    await Promise.all([this.sender.close(), this.admin.close()]);
  }

  private async ensureTopic(topic: string, numPartitions: number, retentionMs: number): Promise<number> {
    const config: ITopicConfig = {
      topic,
      numPartitions,
      replicationFactor: this.settings.replicationFactor,
      configEntries: [
        { name: 'cleanup.policy', value: 'delete' },
        { name: 'retention.bytes', value: '-1' },
        { name: 'retention.ms', value: String(retentionMs) },
      ],
    };
    const partitions = await this.admin.use(async (admin) => {
      // Waiting for leaders inside createTopics races on KRaft.
      if (!(await admin.listTopics()).includes(topic))
        await admin.createTopics({ topics: [config], waitForLeaders: false });
      return (await admin.fetchTopicMetadata({ topics: [topic] })).topics[0]!.partitions;
    });
    if (partitions.every(({ leader }) => leader >= 0)) return partitions.length;
    throw new UnavailableError(`${topic} has a partition with no leader yet`);
  }
}
