import { getOrCreate, type Logger, messageOf } from '@epistream/model';
import { type Commit, type DurableStore, readIngestorStatus, scopes } from '@epistream/store';
import { Cluster, type Redis } from 'ioredis';
import { Notices } from '../notices';
import { changeArguments, COMMIT_PAST_LIMIT_SCRIPT, COMMIT_SCRIPT, type ScriptArgument } from './commit-script';
import { connect, gatherWrites, type RedisClient, type RedisSettings } from './connection';
import { isOutOfMemory, redisFault, type ServerInfo, parseInfo, settingWarnings } from './faults';

interface Scripts {
  commitScope(keys: number, keysAndArguments: ScriptArgument[]): Promise<number>;
  commitPastLimit(keys: number, keysAndArguments: ScriptArgument[]): Promise<number>;
}

const RECONNECT_MS = 250;
const FOLLOWING_ERROR = /Stream isn't writeable|Connection is closed|max retries per request|EPIPE/;

/** A scope's keys share a hash tag, so that one script can change them together on a cluster too. */
export class RedisStore implements DurableStore {
  private readonly client: RedisClient & Scripts;
  private readonly notices = new Notices();
  private readonly channel: string;
  private subscriber: RedisClient | undefined;
  private isClosed = false;
  private connectionFault = 'not connected yet';
  /** Of the server on the present connection. A cluster has many connections, and is asked each time. */
  private runId: string | undefined;

  constructor(
    private readonly settings: RedisSettings,
    private readonly logger: Logger,
  ) {
    this.channel = `${settings.namespace}:commits`;
    this.client = this.open() as RedisClient & Scripts;
    this.client.defineCommand('commitScope', { lua: COMMIT_SCRIPT });
    this.client.defineCommand('commitPastLimit', { lua: COMMIT_PAST_LIMIT_SCRIPT });
    this.client.on('error', (error: Error & { lastNodeError?: Error }) => {
      // The first error of a broken connection says why. Those of the commands that it cut short do not.
      if (!FOLLOWING_ERROR.test(error.message)) this.connectionFault = messageOf(error.lastNodeError ?? error);
    });
    // Watchers learn at once that the store has come or gone.
    this.client.on('close', () => {
      this.runId = undefined;
      this.notices.tell('');
    });
    this.client.on('ready', () => {
      this.connectionFault = 'the connection was lost';
      this.notices.tell('');
    });
    this.client.once('ready', () => void this.warnOfUnsafeSettings());
  }

  async head(scope: string): Promise<string | undefined> {
    return (await this.reply(() => this.client.get(this.headKey(scope)))) ?? undefined;
  }

  async read(scope: string, table: string, fields: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    if (fields.length === 0) return [];
    const rows = await this.reply(() => this.client.callBuffer('hmget', [this.tableKey(scope, table), ...fields]));
    return (rows as (Buffer | null)[]).map((bytes) => bytes ?? undefined);
  }

  async readAll(scope: string, table: string): Promise<Map<string, Uint8Array>> {
    return new Map(Object.entries(await this.reply(() => this.client.hgetallBuffer(this.tableKey(scope, table)))));
  }

  fields(scope: string, table: string): Promise<string[]> {
    return this.reply(() => this.client.hkeys(this.tableKey(scope, table)));
  }

  async commit(scope: string, commit: Commit): Promise<boolean> {
    const tables = [...commit.drops, ...commit.writes.keys()];
    const keys = [this.headKey(scope), ...tables.map((table) => this.tableKey(scope, table))];
    const values = [commit.expectedHead ?? '', commit.head, this.channel, scope, ...changeArguments(commit)];
    const outcome = await this.reply(() =>
      this.client.commitScope(keys.length, [...keys, ...values]).catch(async (error: unknown) => {
        if (!isOutOfMemory(error) || !(await this.mayPassMemoryLimit(scope))) throw error;
        return this.client.commitPastLimit(keys.length, [...keys, ...values]);
      }),
    );
    return outcome === 1;
  }

  async inventory(scope?: string): Promise<Map<string, string[]>> {
    const found = new Map<string, string[]>();
    for (const key of new Set((await this.keys(scope)).map(String))) {
      const end = key.indexOf('}');
      const tables = getOrCreate(found, key.slice(this.settings.namespace.length + 2, end), () => []);
      if (end + 1 < key.length) tables.push(key.slice(end + 2));
    }
    return found;
  }

  /** Removes all of a scope at one stroke, on whichever node it is. */
  async discard(scope: string): Promise<void> {
    // A table that is made during the search would be left over, so the search is made again.
    do {
      const keys = [this.headKey(scope), ...(await this.keys(scope))];
      await this.reply(() => this.client.unlink(keys));
    } while ((await this.keys(scope)).length > 0 && (await this.head(scope)) === undefined);
  }

  /** Each run of a Redis server has an id of its own. Empty for a user that may not ask. */
  async incarnation(): Promise<string> {
    if (this.runId !== undefined) return this.runId;
    const ids = (await this.info('server')).map((info) => info.run_id ?? '');
    const incarnation = ids.sort().join('');
    if (!(this.client instanceof Cluster)) this.runId = incarnation;
    return incarnation;
  }

  /** What is unsafe in the servers' settings or the user's rights, each with its remedy. */
  async warnings(): Promise<string[]> {
    const warnings = (await this.info('default')).flatMap(settingWarnings);
    const refusal = await this.client.publish(this.channel, '').then(() => '', messageOf);
    if (refusal.startsWith('NOPERM')) {
      warnings.push(`the Redis user may not publish, so updates show up to a second late: allow &${this.channel}`);
    }
    return [...new Set(warnings)];
  }

  /** What each primary says of itself; nothing for a user that may not ask. */
  info(section: string): Promise<ServerInfo[]> {
    return this.onEachPrimary((node) =>
      node.info(section).then(parseInfo, (error: unknown) => {
        if (/^NOPERM|unknown command/.test(messageOf(error))) return {};
        throw error;
      }),
    );
  }

  watch(listener: (scope: string) => void): () => void {
    this.subscriber ??= this.subscribe();
    return this.notices.listen(listener);
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.subscriber?.disconnect();
    this.client.disconnect();
    return Promise.resolve();
  }

  /** ioredis gives up for good when Sentinel announces a failover during an attempt to connect. */
  private open(): RedisClient {
    const client = connect(this.settings);
    const reconnect = (): void => {
      if (!this.isClosed) client.connect().catch(() => undefined);
    };
    client.on('end', () => setTimeout(reconnect, RECONNECT_MS).unref());
    return client;
  }

  private headKey(scope: string): string {
    return `{${this.settings.namespace}:${scope}}`;
  }

  private tableKey(scope: string, table: string): string {
    return `${this.headKey(scope)}:${table}`;
  }

  private async reply<Reply>(command: () => Promise<Reply>): Promise<Reply> {
    gatherWrites(this.client);
    try {
      return await command();
    } catch (error) {
      const isConnected = this.client.status === 'ready' && !FOLLOWING_ERROR.test(messageOf(error));
      throw redisFault(isConnected ? messageOf(error) : this.connectionFault);
    }
  }

  private onEachPrimary<Reply>(ask: (node: Redis) => Promise<Reply>): Promise<Reply[]> {
    const { client } = this;
    return this.reply(async () => {
      if (!(client instanceof Cluster)) return [await ask(client)];
      if (client.status !== 'ready') throw new Error('the cluster is not connected');
      return Promise.all(client.nodes('master').map(ask)).catch((error: unknown) => {
        // The node may have been replaced, which only a command for one of its keys would bring to light.
        client.refreshSlotsCache();
        throw error;
      });
    });
  }

  /** Of one scope, or of the whole namespace. A key may come twice, and a damaged name need not be text. */
  private async keys(scope: string | undefined): Promise<Buffer[]> {
    const pattern = `${this.headKey(scope ?? '*')}*`;
    const byNode = await this.onEachPrimary(async (node) => {
      const pages: Buffer[][] = [];
      for await (const page of node.scanBufferStream({ match: pattern, count: 5000 })) pages.push(page as Buffer[]);
      return pages.flat();
    });
    return byNode.flat();
  }

  /**
   * Deleting a dataset is the way to make room, but a deletion takes its turn in the log. So the few bytes that accept
   * one, or report the stall, always pass, and while one is queued so does all that stands before it.
   */
  private async mayPassMemoryLimit(scope: string): Promise<boolean> {
    if (scope === scopes.ingestor || scope === scopes.repairs) return true;
    return (await readIngestorStatus(this))?.queue.some(({ deletes }) => deletes) ?? false;
  }

  /** Failures are left to the main connection to report, and polls cover the notices that they lose. */
  private subscribe(): RedisClient {
    const subscriber = this.open();
    subscriber.on('error', () => undefined);
    subscriber.on('ready', () => void subscriber.subscribe(this.channel).catch(() => undefined));
    subscriber.on('message', (_channel: string, scope: string) => this.notices.tell(scope));
    return subscriber;
  }

  private async warnOfUnsafeSettings(): Promise<void> {
    for (const warning of await this.warnings().catch(() => [])) this.logger.warn({}, warning);
  }
}
