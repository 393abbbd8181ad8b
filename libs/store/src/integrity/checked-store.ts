import { getOrCreate } from '@epistream/model';
import { PRESENT } from '../format/bytes';
import { scopes, tables } from '../format/layout';
import { assertChecksummed } from '../migrations/format-version';
import type { Commit, DurableStore, Store } from '../ports/store';
import { checksumField, checksumOf, DamageError, isChecked, SENTINEL, valueFields } from './checksums';

type Value = Uint8Array | undefined;

export interface DamagePolicy {
  /** What happens next, or what the operator must do. It ends each error's message. */
  readonly remedy: string;
  readonly onDamage?: (error: DamageError) => void;
}

/**
 * A store whose reads give what was written, or throw a `DamageError`. It keeps the checksums, sentinels and
 * catalogues of `checksums.ts` in a durable store, and hides them from its callers. They travel in the same commands
 * as the values, so only a read of a table that does not exist costs another trip.
 */
export class CheckedStore implements Store {
  /** By scope: its catalogue after this process's last commit. It holds while the head is the same. */
  private readonly catalogues = new Map<string, { readonly head: string; readonly tables: ReadonlySet<string> }>();

  constructor(
    readonly unchecked: DurableStore,
    private readonly policy: DamagePolicy,
  ) {}

  async head(scope: string): Promise<string | undefined> {
    const head = await this.unchecked.head(scope);
    if (head === undefined && isChecked(scope)) await this.assertNotLost(scope, tables.datasets);
    else if (head !== undefined && !isSoundHead(head)) await this.fail(scope, 'its head is garbled');
    return head;
  }

  async read(scope: string, table: string, fields: readonly string[]): Promise<Value[]> {
    if (fields.length === 0 || !isChecked(scope, table)) return this.unchecked.read(scope, table, fields);
    const found = await this.unchecked.read(scope, table, [...fields, ...fields.map(checksumField), SENTINEL]);
    if (!found.at(-1)) await this.assertAbsent(scope, table, found.some(Boolean));
    const damaged = fields.find((field, i) => !matches(scope, table, field, found[i], found[fields.length + i]));
    if (damaged !== undefined) await this.failField(scope, table, damaged);
    return found.slice(0, fields.length);
  }

  async readAll(scope: string, table: string): Promise<Map<string, Uint8Array>> {
    const found = await this.unchecked.readAll(scope, table);
    if (!isChecked(scope, table)) return found;
    if (!found.has(SENTINEL)) await this.assertAbsent(scope, table, found.size > 0);
    const values = new Map<string, Uint8Array>();
    for (const field of valueFields(found.keys())) {
      const value = found.get(field);
      if (value && matches(scope, table, field, value, found.get(checksumField(field)))) values.set(field, value);
      else await this.failField(scope, table, field);
    }
    return values;
  }

  async fields(scope: string, table: string): Promise<string[]> {
    const found = await this.unchecked.fields(scope, table);
    if (!isChecked(scope, table)) return found;
    if (!found.includes(SENTINEL)) await this.assertAbsent(scope, table, found.length > 0);
    const fields = valueFields(found);
    if (found.length > 0 && found.length !== 2 * fields.length + 1) await this.fail(scope, `${table} has lost a field`);
    return fields;
  }

  async commit(scope: string, commit: Commit): Promise<boolean> {
    if (!isChecked(scope)) return this.unchecked.commit(scope, commit);
    const listed = await this.catalogueAt(scope, commit.expectedHead);
    if (!listed) return false;
    const writes = new Map<string, Map<string, Value>>();
    const put = (table: string, field: string, value: Value): void => {
      getOrCreate(writes, table, () => new Map<string, Value>()).set(field, value);
    };
    if (commit.expectedHead === undefined) put(tables.catalogue, SENTINEL, PRESENT);
    for (const table of commit.drops) if (listed.delete(table)) put(tables.catalogue, table, undefined);
    for (const [table, rows] of commit.writes) {
      for (const [field, value] of rows) {
        put(table, field, value);
        if (isChecked(scope, table)) put(table, checksumField(field), value && checksumOf(scope, table, field, value));
      }
      // Only a new table gets a sentinel, so that a write cannot hide the loss of what a table held.
      if (listed.has(table) || !isChecked(scope, table)) continue;
      listed.add(table);
      put(table, SENTINEL, PRESENT);
      put(tables.catalogue, table, PRESENT);
    }
    const committed = await this.unchecked.commit(scope, { ...commit, writes });
    if (committed) this.catalogues.set(scope, { head: commit.head, tables: listed });
    return committed;
  }

  watch(listener: (scope: string) => void): () => void {
    return this.unchecked.watch(listener);
  }

  incarnation(): Promise<string> {
    return this.unchecked.incarnation?.() ?? Promise.resolve('');
  }

  close(): Promise<void> {
    return this.unchecked.close();
  }

  /** Reads everything, and gives the first damage in each table. */
  async scrub(): Promise<DamageError[]> {
    const found = new Map<string, DamageError>();
    const note = (error: unknown): void => {
      if (!(error instanceof DamageError)) throw error;
      found.set(error.message, error);
    };
    for (const [scope, stored] of await this.unchecked.inventory()) {
      if (!isChecked(scope)) continue;
      await this.head(scope).catch(note);
      const listed = await this.unchecked.fields(scope, tables.catalogue);
      for (const table of new Set([...stored, ...listed])) {
        if (table === SENTINEL || table === tables.catalogue || !isChecked(scope, table)) continue;
        await this.readAll(scope, table).catch(note);
        if (!listed.includes(table)) await this.assertNotLost(scope, table).catch(note);
      }
    }
    return [...found.values()];
  }

  /** A copy of the scope's catalogue. Undefined when the head has proved not to be the expected one. */
  private async catalogueAt(scope: string, head: string | undefined): Promise<Set<string> | undefined> {
    const known = this.catalogues.get(scope);
    if (known && known.head === head) return new Set(known.tables);
    if (head === undefined) {
      // A partition that starts again from nothing must not meet what is left of its earlier state.
      const left = scopes.processorOf(scope) && (await this.unchecked.inventory(scope)).has(scope);
      if (!left) return new Set();
    } else {
      const listed = new Set(await this.unchecked.fields(scope, tables.catalogue));
      if (listed.delete(SENTINEL)) return listed;
    }
    if ((await this.unchecked.head(scope)) !== head) return undefined;
    return this.fail(scope, head === undefined ? 'its head is gone' : 'its catalogue is gone');
  }

  /** For a table that was read without its sentinel. */
  private async assertAbsent(scope: string, table: string, hasFields: boolean): Promise<void> {
    if (hasFields) await this.fail(scope, `${table} has lost fields`);
    const [listed, hasCatalogue] = await this.unchecked.read(scope, tables.catalogue, [table, SENTINEL]);
    if (listed || !hasCatalogue) await this.assertNotLost(scope, table);
  }

  /** Looks at the scope between two commits, since a table that is made or dropped meanwhile would seem lost. */
  private async assertNotLost(scope: string, table: string): Promise<void> {
    const { unchecked } = this;
    for (;;) {
      const head = await unchecked.head(scope);
      const [[listed, hasCatalogue], [exists], [hasDatasets]] = await Promise.all([
        unchecked.read(scope, tables.catalogue, [table, SENTINEL]),
        unchecked.read(scope, table, [SENTINEL]),
        unchecked.read(scope, tables.datasets, [SENTINEL]),
      ]);
      let finding: string | undefined;
      if (head === undefined) finding = hasCatalogue || hasDatasets ? 'its head is gone' : undefined;
      else if (!hasCatalogue) finding = 'its catalogue is gone';
      else if (listed && !exists) finding = `${table} is gone`;
      else if (exists && !listed) finding = `its catalogue has lost ${table}`;
      if (finding === undefined) return;
      if ((await unchecked.head(scope)) === head) return this.fail(scope, finding);
    }
  }

  private failField(scope: string, table: string, field: string): Promise<never> {
    return this.fail(scope, `field ${JSON.stringify(field)} of ${table} does not match its checksum`);
  }

  private async fail(scope: string, finding: string): Promise<never> {
    await assertChecksummed(this.unchecked);
    const error = new DamageError(scope, finding, this.policy.remedy);
    this.policy.onDamage?.(error);
    throw error;
  }
}

function matches(scope: string, table: string, field: string, value: Value, checksum: Value): boolean {
  return value && checksum ? checksumOf(scope, table, field, value).equals(checksum) : value === checksum;
}

/** A `Transaction` writes the offset at both ends of a head. Format 1 had it only at the start. */
function isSoundHead(head: string): boolean {
  return /^(\d+):[^:]*(:\1)?$/.test(head);
}
