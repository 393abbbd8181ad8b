import {
  type Logger,
  messageOf,
  MS_PER_DAY,
  PermanentError,
  type ProcessorName,
  UnavailableError,
} from '@epistream/model';
import type { Admin, Kafka, PartitionMetadata } from 'kafkajs';
import { Connection, createClient, type KafkaSettings } from './client';
import { errorTypeOf, START_AGAIN } from './faults';
import { LogReader } from './log-reader';
import { Sender } from './sender';
import {
  acknowledgesTooSoon,
  amend,
  assertKeepsHistory,
  BOUND_CHANGES,
  describeTopics,
  KEEP_HISTORY,
  MAX_MESSAGE_BYTES,
  missingBound,
  settingWarnings,
  type TopicSettings,
  twoReplicas,
} from './topic-settings';

export interface Bounds {
  readonly start: number;
  readonly end: number;
}

/** Changes can be derived again from the observations, so they only have to outlast a stopped consumer. */
const SIDE_RETENTION_MS = 30 * MS_PER_DAY;
/** A topic's settings can change at any time, so they are read again after this long. */
const AUDIT_HOLDS_MS = 4000;

/** One deployment's topics and consumer groups. */
export class Topics {
  readonly observations: string;
  readonly changes: string;
  readonly deadLetters: string;
  readonly alerts: string;
  readonly watch: string;
  readonly client: Kafka;
  readonly sender: Sender;
  readonly reader: LogReader;
  private readonly admin: Connection<Admin>;
  private lastAudit: { readonly at: number; readonly outcome: Promise<void> } | undefined;

  constructor(
    readonly settings: KafkaSettings,
    private readonly logger: Logger,
  ) {
    this.observations = `${settings.namespace}.observations`;
    this.changes = `${settings.namespace}.changes`;
    this.deadLetters = `${settings.namespace}.dead-letters`;
    this.alerts = `${settings.namespace}.alerts`;
    this.watch = `${settings.namespace}.watch`;
    this.client = createClient(settings, logger);
    // Changes are doubles, which take long to compress and gain little.
    this.sender = new Sender(this.client, (topic) => topic !== this.changes);
    this.reader = new LogReader(this.client);
    this.admin = new Connection(() => this.client.admin());
  }

  /**
   * Creates those that are missing, and gives the number of partitions that both the observations and the changes
   * have. Several services may do it at once.
   */
  async ensure(): Promise<number> {
    const observations = await this.ensureTopic(this.observations, this.settings.partitions, -1);
    const changes = await this.ensureTopic(this.changes, observations.length, SIDE_RETENTION_MS);
    const deadLetters = await this.ensureTopic(this.deadLetters, 1, SIDE_RETENTION_MS);
    const replicas = [observations, changes, deadLetters].map(([first]) => first!.replicas.length);
    for (const settings of await this.describe()) {
      const wanted = {
        ...(acknowledgesTooSoon(settings, replicas[this.names.indexOf(settings.topic)]!) && twoReplicas(settings)),
        ...(settings.topic === this.changes && missingBound(settings)),
      };
      if (Object.keys(wanted).length === 0) continue;
      await this.admin
        .use((admin) => amend(admin, settings, wanted))
        .catch((error: unknown) =>
          this.logger.debug({ wanted, cause: messageOf(error) }, "cannot amend a topic's settings"),
        );
    }
    return Math.min(observations.length, changes.length);
  }

  /** Only the signals service needs such a topic. It is small, and a rebuild reads it, so it is kept for ever. */
  async ensureAnnouncements(topic: string): Promise<void> {
    if (!(await this.has(topic))) await this.create(topic, 1, -1);
  }

  hasAlerts(): Promise<boolean> {
    return this.has(this.alerts);
  }

  private async has(topic: string): Promise<boolean> {
    return (await this.admin.use((admin) => admin.listTopics())).includes(topic);
  }

  /** Throws while the topic of observations is gone, or is set to lose its history. Cheap to call often. */
  audit(): Promise<void> {
    if (this.lastAudit && Date.now() - this.lastAudit.at < AUDIT_HOLDS_MS) return this.lastAudit.outcome;
    const outcome = this.auditNow();
    outcome.catch(() => (this.lastAudit = undefined));
    this.lastAudit = { at: Date.now(), outcome };
    return outcome;
  }

  /** What is unsafe or slow in the topics' settings, each with its remedy. */
  async warnings(): Promise<string[]> {
    const described = await this.describe();
    if (described.length === 0) {
      return ["the topics' settings cannot be read, so retention and compaction go unchecked: allow DescribeConfigs"];
    }
    const warnings = described.map(async (settings) => {
      const [first] = await this.partitionsOf(settings.topic);
      return settingWarnings(settings, first!.replicas.length);
    });
    return (await Promise.all(warnings)).flat();
  }

  async missing(): Promise<string[]> {
    const present = await this.admin.use((admin) => admin.listTopics());
    return this.names.filter((topic) => !present.includes(topic));
  }

  /** Throws what creating the topics would throw, and creates nothing. */
  async assertCreatable(): Promise<void> {
    for (const topic of await this.missing()) await this.create(topic, this.settings.partitions, -1, true);
  }

  /** By partition: the first offset that is retained, and the one after the last that can be read. */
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

  async groupMembers(processor: ProcessorName): Promise<number> {
    const { groups } = await this.admin.use((admin) => admin.describeGroups([this.groupOf(processor)]));
    return groups[0]?.members.length ?? 0;
  }

  /** By partition; -1 where the group has committed nothing. */
  async groupOffsets(processor: ProcessorName, topic: string): Promise<Map<number, number>> {
    const groupId = this.groupOf(processor);
    const [found] = await this.admin.use((admin) => admin.fetchOffsets({ groupId, topics: [topic] }));
    return new Map(found?.partitions.map(({ partition, offset }) => [partition, Number(offset)]));
  }

  async close(): Promise<void> {
    await Promise.all([this.sender.close(), this.reader.close(), this.admin.close()]);
  }

  private get names(): string[] {
    return [this.observations, this.changes, this.deadLetters];
  }

  private async auditNow(): Promise<void> {
    const described = await this.describe().catch(async (error: unknown) => {
      if (errorTypeOf(error) !== 'UNKNOWN_TOPIC_OR_PARTITION') throw error;
      if ((await this.missing()).includes(this.observations)) {
        throw new PermanentError(`${this.observations} is gone. ${START_AGAIN}`);
      }
      // Nothing is lost for good with the other two.
      await this.ensure();
      return this.describe();
    });
    for (const settings of described) {
      this.sender.limitBatches(settings.topic, Number(settings.values.get('max.message.bytes') ?? MAX_MESSAGE_BYTES));
      if (settings.topic === this.observations) assertKeepsHistory(settings);
    }
  }

  /** Nothing for a user that may not ask. */
  private describe(): Promise<TopicSettings[]> {
    return this.admin.use((admin) =>
      describeTopics(admin, this.names).catch((error: unknown) => {
        if (errorTypeOf(error) === 'TOPIC_AUTHORIZATION_FAILED') return [];
        throw error;
      }),
    );
  }

  private async partitionsOf(topic: string): Promise<PartitionMetadata[]> {
    return (await this.admin.use((admin) => admin.fetchTopicMetadata({ topics: [topic] }))).topics[0]!.partitions;
  }

  private async create(topic: string, numPartitions: number, retentionMs: number, validateOnly = false): Promise<void> {
    const bound = topic === this.changes && BOUND_CHANGES;
    const own = { ...KEEP_HISTORY, ...bound, 'retention.ms': retentionMs, 'max.message.bytes': MAX_MESSAGE_BYTES };
    const configEntries = Object.entries(own).map(([name, value]) => ({ name, value: String(value) }));
    const topics = [{ topic, numPartitions, replicationFactor: this.settings.replicationFactor, configEntries }];
    // Waiting for leaders inside createTopics races on KRaft.
    await this.admin.use((admin) => admin.createTopics({ topics, waitForLeaders: false, validateOnly }));
  }

  private async ensureTopic(topic: string, numPartitions: number, retentionMs: number): Promise<PartitionMetadata[]> {
    if ((await this.missing()).includes(topic)) await this.create(topic, numPartitions, retentionMs);
    const partitions = await this.partitionsOf(topic);
    if (partitions.every(({ leader }) => leader >= 0)) return partitions;
    throw new UnavailableError(`${topic} has a partition with no leader yet`);
  }
}
