import { getOrCreate, UnavailableError } from '@epistream/model';
import { jsonToBytes } from '../format/bytes';
import { nextHead } from '../format/head';
import { readJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import type { Store } from './store';

/** Someone else has moved the scope on, or the store has lost it. Start again from what is stored. */
export class ConflictError extends UnavailableError {
  override readonly name = 'ConflictError';

  constructor(scope: string) {
    super(`the stored state of ${scope} changed in the middle of a step`);
  }
}

/** The offset of the first record that each scope does not reflect yet. */
export function readOffsets(store: Store, names: readonly string[]): Promise<number[]> {
  return Promise.all(names.map(async (scope) => (await Transaction.open(store, scope)).offset));
}

/**
 * Gathers writes to one scope, and commits them together with the scope's offset in its log. State and offset are one
 * write, made only if nobody else has written since, so a record takes effect exactly once whatever crashes.
 */
export class Transaction {
  private drops: string[] = [];
  private writes = new Map<string, Map<string, Uint8Array | undefined>>();

  private constructor(
    readonly store: Store,
    readonly scope: string,
    /** The scope's head as this transaction last saw or wrote it. Only the transaction sets it. */
    public head: string | undefined,
  ) {}

  static async open(store: Store, scope: string): Promise<Transaction> {
    return new Transaction(store, scope, await store.head(scope));
  }

  /** The offset of the first record that the scope does not reflect yet. */
  get offset(): number {
    return this.head === undefined ? 0 : Number.parseInt(this.head, 10);
  }

  /** Reads see what is committed, not what this transaction has gathered. */
  read(table: string, fields: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return this.store.read(this.scope, table, fields);
  }

  readJson<Value>(table: string, field: string): Promise<Value | undefined> {
    return readJson(this.store, this.scope, table, field);
  }

  put(table: string, field: string, bytes: Uint8Array | undefined): void {
    getOrCreate(this.writes, table, () => new Map<string, Uint8Array | undefined>()).set(field, bytes);
  }

  putJson(table: string, field: string, value: unknown): void {
    this.put(table, field, jsonToBytes(value));
  }

  drop(table: string): void {
    this.writes.delete(table);
    this.drops.push(table);
  }

  /** Whether all that was read since the last commit came from one state of the scope. */
  async isCurrent(): Promise<boolean> {
    return (await this.store.head(this.scope)) === this.head;
  }

  async assertCurrent(): Promise<void> {
    if (!(await this.isCurrent())) throw new ConflictError(this.scope);
  }

  /** Does nothing when there is nothing to write and the offset stays. The transaction can be used again. */
  async commit(offset: number = this.offset): Promise<void> {
    const { drops, writes } = this;
    if (drops.length === 0 && writes.size === 0 && offset === this.offset) return;
    const written = scopes.processorOf(this.scope) && [...(writes.get(tables.datasets)?.keys() ?? [])];
    const head = nextHead(drops.includes(tables.datasets) ? undefined : this.head, offset, written);
    this.drops = [];
    this.writes = new Map();
    const committed = await this.store.commit(this.scope, { expectedHead: this.head, head, drops, writes });
    if (!committed) throw new ConflictError(this.scope);
    this.head = head;
  }
}
