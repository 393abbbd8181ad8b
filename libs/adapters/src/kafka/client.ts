import type { Logger } from '@epistream/model';
import type { Kafka, SASLOptions } from 'kafkajs';
import { kafkaFault } from './faults';
import { kafkajs } from './kafkajs';

export interface KafkaSettings {
  readonly brokers: readonly string[];
  /** In PEM. An empty object turns TLS on with the system's authorities. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string } | undefined;
  readonly sasl?:
    | {
        readonly mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512';
        readonly username: string;
        readonly password: string;
      }
    | { readonly mechanism: 'oauthbearer'; readonly token: () => Promise<string> }
    | undefined;
  readonly namespace: string;
  /** For topics that do not exist yet. A replication factor of -1 is the broker's default. */
  readonly partitions: number;
  readonly replicationFactor: number;
  /** How long a silent consumer keeps its partitions. */
  readonly sessionTimeoutMs: number;
}

/** Short, because callers try again themselves. Stated, because NODE_ENV changes the defaults. */
export const QUICK_RETRY = { retries: 2, initialRetryTime: 100, maxRetryTime: 1000, factor: 0.2, multiplier: 2 };

export function createClient({ brokers, tls, sasl, namespace }: KafkaSettings, logger: Logger): Kafka {
  return new kafkajs.Kafka({
    clientId: namespace,
    brokers: [...brokers],
    ssl: tls,
    sasl:
      sasl?.mechanism === 'oauthbearer'
        ? { mechanism: sasl.mechanism, oauthBearerProvider: async () => ({ value: await sasl.token() }) }
        : (sasl as SASLOptions | undefined),
    connectionTimeout: 5000,
    retry: QUICK_RETRY,
    logLevel: kafkajs.logLevel.WARN,
    // It calls every retry an error. Whatever finally fails is logged by the caller.
    logCreator: () => (entry) => logger.debug({ from: entry.namespace }, entry.log.message),
  });
}

interface Connectable {
  connect(): Promise<void>;
  disconnect(): Promise<void>;
}

/** A kafkajs admin or producer that connects when first needed, and is replaced after any failure. */
export class Connection<Client extends Connectable> {
  private current: { client: Client; connected: Promise<void> } | undefined;

  constructor(private readonly create: () => Client) {}

  async use<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
    if (!this.current) {
      const client = this.create();
      this.current = { client, connected: client.connect() };
    }
    const used = this.current;
    try {
      await used.connected;
      return await work(used.client);
    } catch (error) {
      if (this.current === used) void this.close();
      throw kafkaFault(error);
    }
  }

  async close(): Promise<void> {
    const closing = this.current;
    this.current = undefined;
    await closing?.client.disconnect().catch(() => undefined);
  }
}
