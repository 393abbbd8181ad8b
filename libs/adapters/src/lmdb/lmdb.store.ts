import { messageOf, UnavailableError } from '@epistream/model';
import type { Commit, Store } from '@epistream/store';
import { open, type RootDatabase } from 'lmdb';
import { Notices } from '../notices';

// A head's key is its scope, and a row's is scope, table and field with a zero byte between. No name holds one.
function keyOf(...parts: string[]): Buffer {
  return Buffer.from(parts.join('\0'));
}

function rangeOf(scope: string, table: string): { start: Buffer; end: Buffer } {
  return { start: keyOf(scope, table, ''), end: keyOf(scope, `${table}\x01`) };
}

/** The store of the embedded runtime: one file, which a crash at any moment leaves at its last commit. */
export class LmdbStore implements Store {
  private readonly database: RootDatabase<Uint8Array, Buffer>;
  private readonly notices = new Notices();

  constructor(path: string) {
    this.database = open({ path, noSubdir: true, encoding: 'binary', keyEncoding: 'binary', overlappingSync: false });
  }

  head(scope: string): Promise<string | undefined> {
    return Promise.resolve(this.headOf(scope));
  }

  read(scope: string, table: string, fields: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return Promise.resolve(fields.map((field) => this.database.getBinary(keyOf(scope, table, field))));
  }

  readAll(scope: string, table: string): Promise<Map<string, Uint8Array>> {
    const range = rangeOf(scope, table);
    const rows = new Map<string, Uint8Array>();
    for (const { key, value } of this.database.getRange(range))
      rows.set(key.toString('utf8', range.start.length), value);
    return Promise.resolve(rows);
  }

  fields(scope: string, table: string): Promise<string[]> {
    const range = rangeOf(scope, table);
    return Promise.resolve([...this.database.getKeys(range).map((key) => key.toString('utf8', range.start.length))]);
  }

  async commit(scope: string, commit: Commit): Promise<boolean> {
    const committed = await this.database
      .childTransaction(() => this.write(scope, commit))
      .catch((error: unknown) => {
        throw new UnavailableError(`the data folder cannot be written to: ${messageOf(error)}`);
      });
    if (committed) this.notices.tell(scope);
    return committed;
  }

  watch(listener: (scope: string) => void): () => void {
    return this.notices.listen(listener);
  }

  close(): Promise<void> {
    return this.database.close();
  }

  private headOf(scope: string): string | undefined {
    return this.database.getBinary(keyOf(scope))?.toString();
  }

  private write(scope: string, { expectedHead, head, drops, writes }: Commit): boolean {
    const { database } = this;
    if (this.headOf(scope) !== expectedHead) return false;
    for (const table of drops) {
      const keys = [...database.getKeys(rangeOf(scope, table)).map((key) => Buffer.from(key))];
      for (const key of keys) database.removeSync(key);
    }
    for (const [table, rows] of writes) {
      for (const [field, bytes] of rows) {
        if (bytes) database.putSync(keyOf(scope, table, field), bytes);
        else database.removeSync(keyOf(scope, table, field));
      }
    }
    database.putSync(keyOf(scope), Buffer.from(head));
    return true;
  }
}
