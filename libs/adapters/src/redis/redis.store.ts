import { type Logger, messageOf, UnavailableError } from '@epistream/model';
import type { Commit, Store } from '@epistream/store';
import { Notices } from '../notices';
import { changeArguments, COMMIT_SCRIPT, type ScriptArgument } from './commit-script';
import { connect, gatherWrites, type RedisClient, type RedisSettings } from './connection';

interface Scripts {
  commitScope(keys: number, keysAndArguments: ScriptArgument[]): Promise<number>;
}

/** A scope's keys share a hash tag, so that one script can change them together on a cluster too. */
export class RedisStore implements Store {
  private readonly client: RedisClient & Scripts;
  private readonly notices = new Notices();
  private readonly channel: string;
  private subscriber: RedisClient | undefined;
  private connectionFault = 'not connected yet';

  constructor(
    private readonly settings: RedisSettings,
    private readonly logger: Logger,
  ) {
    this.channel = `${settings.namespace}:commits`;
    this.client = connect(settings) as RedisClient & Scripts;
    this.client.defineCommand('commitScope', { lua: COMMIT_SCRIPT });
    this.client.on('error', (error) => (this.connectionFault = messageOf(error)));
    // Watchers learn at once that the store has come or gone.
    this.client.on('close', () => this.notices.tell(''));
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
    return (await this.reply(() => this.client.commitScope(keys.length, [...keys, ...values]))) === 1;
  }

  watch(listener: (scope: string) => void): () => void {
    this.subscriber ??= this.subscribe();
    return this.notices.listen(listener);
  }

  close(): Promise<void> {
    this.subscriber?.disconnect();
    this.client.disconnect();
    return Promise.resolve();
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
      const cause = this.client.status === 'ready' ? messageOf(error) : this.connectionFault;
      throw new UnavailableError(`Redis is unavailable: ${cause}`);
    }
  }

  /** Failures are left to the main connection to report, and polls cover the notices that they lose. */
  private subscribe(): RedisClient {
    const subscriber = connect(this.settings);
    subscriber.on('error', () => undefined);
    subscriber.on('ready', () => void subscriber.subscribe(this.channel).catch(() => undefined));
    subscriber.on('message', (_channel: string, scope: string) => this.notices.tell(scope));
    return subscriber;
  }

  private async warnOfUnsafeSettings(): Promise<void> {
    const info = await this.client.info().catch(() => '');
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction';
    if (policy !== 'noeviction') {
      this.logger.warn({ policy }, 'Redis may evict keys, which makes results wrong: set maxmemory-policy noeviction');
    }
    if (/^aof_enabled:0/m.test(info)) {
      this.logger.warn({}, 'Redis has no append-only file, so its restart means a rebuild: set appendonly yes');
    }
  }
}
