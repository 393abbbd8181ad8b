import { createReadStream } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { GatewayClient, Remote } from '@epistream/client';
import type { Ingestion, RawOptions } from '@epistream/model';
import {
  type LocalService,
  type LocalServices,
  startKafka,
  startRedis,
  startService,
  startServices,
} from '../deploy/local';
import type { Observer } from '../deploy/local/child';
import { scratchFolder } from './folders';
import { type Input, inputOfSize } from './inputs';
import { type Contender, elapsedMs } from './measure';
import { TABLES, type TableSource } from './tables';

export const PARTITIONS = 8;
/** The limiter does its work on every request, and refuses none. */
const SETTINGS = { EPISTREAM_RATE_LIMIT: '10000000', EPISTREAM_PARTITIONS: String(PARTITIONS) };
const POLL_MS = 20;
const LONGEST_INGESTION_MS = 3_600_000;

/** Kafka, Redis and the services, used over HTTP as any client would. */
export class Stack {
  readonly client: GatewayClient;
  private datasets = 0;

  constructor(
    readonly services: LocalServices,
    readonly brokers: string,
    readonly redisUrl: string,
    /** Has `kafka` and `redis` in it. */
    readonly folder: string,
    private readonly observer: Observer,
  ) {
    this.client = new GatewayClient(services.url);
  }

  /** Resolves once every service has applied the file, by default to a new dataset. */
  async ingest(path: string, dataset = `d${++this.datasets}`, options: RawOptions = {}): Promise<Ingestion> {
    return new Remote('the gateway', this.services.url, {}).json({
      method: 'POST',
      path: ['v1', 'datasets', dataset, 'ingestions'],
      options: { ...options, wait: true },
      body: createReadStream(path),
      bytes: (await stat(path)).size,
      timeoutMs: LONGEST_INGESTION_MS,
    });
  }

  /** Resolves once every processor has reached the ingestion, `signals` included, for which `ingest` does not wait. */
  async caughtUp({ dataset, ingestion }: Ingestion): Promise<void> {
    while (Object.values((await this.client.dataset(dataset)).services).some((reached) => reached < ingestion)) {
      await setTimeout(POLL_MS);
    }
  }

  /** From the start of the upload until it is applied, into a new dataset each time. */
  replay({ path }: Input): Contender {
    return { run: () => elapsedMs(() => this.ingest(path)) };
  }

  /** Lets the services and the broker compile their hot code. */
  async warmUp(): Promise<void> {
    const { path } = await inputOfSize(1);
    await this.ingest(path);
    await this.ingest(path);
  }

  /** The three main results as JSON text, asked for together. */
  defaultResults(dataset: string): Promise<string[]> {
    return Promise.all(TABLES.map(async (table) => text(await this.client.stream(dataset, table, {}, 'json'))));
  }

  tables(dataset: string): TableSource {
    return async (table) => text(await this.client.stream(dataset, table, {}, 'csv'));
  }

  async addDailyReplica(): Promise<LocalService> {
    const replica = await startService('daily', this.services.env, this.observer);
    await replica.ready();
    return replica;
  }
}

/** Runs the work on a new, empty stack on free ports. Fails at once if any of its processes dies. */
export async function withStack<Result>(work: (stack: Stack) => Promise<Result>): Promise<Result> {
  const folder = scratchFolder();
  let observer: Observer = {};
  const death = new Promise<never>((_resolve, onDeath) => (observer = { onDeath }));

  async function run(): Promise<Result> {
    const [kafka, redis] = await Promise.all([
      startKafka({ folder: join(folder, 'kafka'), ...observer }),
      startRedis({ folder: join(folder, 'redis'), ...observer }),
    ]);
    const backends = { brokers: kafka.brokers, redisUrl: redis.url };
    const services = await startServices({ ...backends, folder: join(folder, 'ingestor'), env: SETTINGS, ...observer });
    const result = await work(new Stack(services, kafka.brokers, redis.url, folder, observer));
    await services.stop();
    await Promise.all([kafka.kill(), redis.kill()]);
    await rm(folder, { recursive: true });
    return result;
  }
  // After a failure the run ends, which stops whatever is left.
  return Promise.race([run(), death]);
}
