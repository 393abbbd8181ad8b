import { readFile } from 'node:fs/promises';
import {
  KafkaLog,
  type KafkaSettings,
  partitionsInUse,
  START_AGAIN,
  tokenSource,
  Topics,
} from '@epistream/adapters/kafka';
import { RedisStore } from '@epistream/adapters/redis';
import { beforeDeadline, type Logger, pause, PermanentError, UnavailableError, untilAvailable } from '@epistream/model';
import { CheckedStore, ensureFormat, readStamp, writeReports } from '@epistream/store';
import { Global, Inject, Injectable, Module, type OnApplicationShutdown } from '@nestjs/common';
import type { Settings } from './settings';
import { LOGGER, READ_LAG, SETTINGS, STORE } from './tokens';

/** Long enough for the largest commit on a busy machine. */
const REDIS_TIMEOUT_MS = 20_000;
/** After these a service stops as a crash would, which loses nothing. */
const DRAIN_MS = 5000;
const CLOSE_MS = 1000;

export function openRedis(settings: Settings, logger: Logger, timeoutMs: number = REDIS_TIMEOUT_MS): RedisStore {
  return new RedisStore(
    {
      mode: settings.REDIS_MODE,
      urls: settings.REDIS_URL.map((url) => new URL(url)),
      password: settings.REDIS_PASSWORD,
      ca: settings.REDIS_CA,
      cert: settings.REDIS_CERT,
      key: settings.REDIS_KEY,
      sentinelUsername: settings.REDIS_SENTINEL_USERNAME,
      sentinelName: settings.REDIS_SENTINEL_NAME,
      sentinelPassword: settings.REDIS_SENTINEL_PASSWORD,
      namespace: settings.NAMESPACE,
      timeoutMs,
    },
    logger,
  );
}

/** Whoever finds damage reports it, and the ingestor has that scope rebuilt. A report that is lost is made again. */
export function withChecksums(redis: RedisStore): CheckedStore {
  return new CheckedStore(redis, {
    remedy: 'it will be rebuilt from Kafka, and `epistream doctor` says what may prevent that',
    onDamage: ({ scope, finding }) => void writeReports(redis, 'damage', [[scope, finding]]).catch(() => undefined),
  });
}

function saslOf(settings: Settings): KafkaSettings['sasl'] {
  const { KAFKA_SASL_MECHANISM: mechanism, KAFKA_USERNAME: username = '', KAFKA_PASSWORD: password = '' } = settings;
  if (mechanism !== 'oauthbearer') return mechanism && { mechanism, username, password };
  const { KAFKA_OAUTH_URL: tokenUrl, KAFKA_OAUTH_SCOPE: scope, KAFKA_OAUTH_TOKEN_PATH: path } = settings;
  if (tokenUrl)
    return { mechanism, token: tokenSource({ tokenUrl, scope, clientId: username, clientSecret: password }) };
  // Whatever writes the file renews the token, so it is read for each connection.
  return { mechanism, token: async () => (await readFile(path!, 'utf8')).trim() };
}

function openKafka(settings: Settings, logger: Logger): Topics {
  const { KAFKA_CA: ca, KAFKA_CERT: cert, KAFKA_KEY: key } = settings;
  return new Topics(
    {
      brokers: settings.KAFKA_BROKERS,
      tls: settings.KAFKA_TLS || ca || cert ? { ca, cert, key } : undefined,
      sasl: saslOf(settings),
      namespace: settings.NAMESPACE,
      partitions: settings.PARTITIONS,
      replicationFactor: settings.REPLICATION_FACTOR,
      sessionTimeoutMs: settings.KAFKA_SESSION_TIMEOUT_MS,
    },
    logger,
  );
}

/** A service's Kafka and Redis. */
@Injectable()
export class Backends implements OnApplicationShutdown {
  readonly topics: Topics;
  readonly redis: RedisStore;
  readonly store: CheckedStore;
  private connected: KafkaLog | undefined;
  private fault: Error = new UnavailableError('the service is starting');

  constructor(
    @Inject(SETTINGS) settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.topics = openKafka(settings, logger);
    this.redis = openRedis(settings, logger);
    this.store = withChecksums(this.redis);
  }

  /** Throws until `connect` has resolved. */
  get log(): KafkaLog {
    if (this.connected) return this.connected;
    throw new UnavailableError(this.fault.message);
  }

  /** Why `connect` cannot succeed until an operator acts, if it cannot. */
  get stall(): string | undefined {
    return !this.connected && this.fault instanceof PermanentError ? this.fault.message : undefined;
  }

  /**
   * Locations stay on the partitions that they were first given. Any that have been added to the topic since are only
   * read, and their records are sent on. Throws when the topics have too few.
   */
  async partitionsWithin(available: number): Promise<number> {
    const { topics, store } = this;
    const stamped = async (): Promise<number | undefined> => (await readStamp(store))?.partitions;
    // Another service may stamp the store, and begin to write, while the log is looked at.
    const written = (await stamped()) ?? (await partitionsInUse(topics));
    const partitions = (await stamped()) ?? written ?? available;
    if (partitions <= available) return partitions;
    const isLost = (await topics.bounds(topics.observations)).length < partitions;
    throw new PermanentError(
      `the data is laid out for ${partitions} partitions, but ${isLost ? topics.observations : topics.changes} has ` +
        `${available}. ${isLost ? START_AGAIN : 'Add the others with kafka-topics.sh --alter'}`,
    );
  }

  /** Waits for both, creates the topics, and checks that the store suits them. */
  async connect(signal: AbortSignal): Promise<KafkaLog> {
    const attempt = async (): Promise<number> => {
      try {
        const available = await this.topics.ensure();
        await this.topics.audit();
        const partitions = await this.partitionsWithin(available);
        await ensureFormat(this.store, partitions);
        await this.topics.sender.connect();
        return partitions;
      } catch (error) {
        this.fault = error as Error;
        throw error;
      }
    };
    this.connected = new KafkaLog(this.topics, this.store, await untilAvailable(attempt, this.logger, signal));
    return this.connected;
  }

  /** Connects and does the work. After the signal, a server that has frozen holds it only briefly. */
  async use(signal: AbortSignal, work: (log: KafkaLog) => Promise<void>): Promise<void> {
    const working = this.connect(signal).then(work);
    await Promise.race([working, pause(Infinity, signal)]);
    await beforeDeadline(working, DRAIN_MS, 'Kafka or Redis does not answer').catch((error: unknown) => {
      if (error === signal.reason) return;
      if (!(error instanceof UnavailableError)) throw error;
      this.logger.warn({}, 'stopping with work in hand, which the next start will do again');
    });
  }

  async onApplicationShutdown(): Promise<void> {
    const closing = Promise.all([this.topics.close(), this.store.close()]);
    await beforeDeadline(closing, CLOSE_MS, 'Kafka does not answer').catch(() => undefined);
  }
}

@Global()
@Module({
  providers: [
    Backends,
    { provide: STORE, inject: [Backends], useFactory: ({ store }: Backends) => store },
    { provide: READ_LAG, inject: [Backends], useFactory: (backends: Backends) => () => backends.log.lag() },
  ],
  exports: [Backends, STORE, READ_LAG],
})
export class BackendsModule {}
