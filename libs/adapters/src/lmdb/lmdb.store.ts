import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as otherWork } from 'node:timers/promises';
import { diskFull, getOrCreate, isDiskFull, messageOf, PermanentError } from '@epistream/model';
import type { Commit, DurableStore } from '@epistream/store';
import { ABORT, open, type RootDatabase } from 'lmdb';
import { Notices } from '../notices';
import {
  type CommitRecord,
  decodeRecord,
  encodeRecord,
  fingerprint,
  RECORD_KEY,
  witness,
  witnessedCommits,
} from './commit-record';

// A head's key is its scope, and a row's is scope, table and field with a zero byte between. No name holds one.
function keyOf(...parts: string[]): Buffer {
  return Buffer.from(parts.join('\0'));
}

function rangeOf(scope: string, table: string): { start: Buffer; end: Buffer } {
  return { start: keyOf(scope, table, ''), end: keyOf(scope, `${table}\x01`) };
}

/** LMDB reports a write that a full disk cut short as an input/output error, so the disk is asked. */
function writeFault(path: string, error: unknown): PermanentError {
  const { bavail, bsize } = statfsSync(dirname(path));
  if (isDiskFull(error) || bavail * bsize < 1024 * 1024) return diskFull(dirname(path));
  return new PermanentError(`${path} cannot be written to: ${messageOf(error)}`);
}

/** The store of the embedded runtime: one file, which a crash at any moment leaves at its last commit. */
export class LmdbStore implements DurableStore {
  private readonly database: RootDatabase<Uint8Array, Buffer>;
  private readonly notices = new Notices();

  constructor(private readonly path: string) {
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

  inventory(only?: string): Promise<Map<string, string[]>> {
    const found = new Map<string, Set<string>>();
    const range = only === undefined ? { start: keyOf('\x01') } : { start: keyOf(only), end: keyOf(`${only}\x01`) };
    for (const key of this.database.getKeys(range)) {
      const [scope, table] = key.toString().split('\0', 2);
      const tables = getOrCreate(found, scope!, () => new Set<string>());
      if (table !== undefined) tables.add(table);
    }
    return Promise.resolve(new Map([...found].map(([scope, tables]) => [scope, [...tables]])));
  }

  async commit(scope: string, commit: Commit): Promise<boolean> {
    // The library's asynchronous commits end the process when the disk is full, so this one blocks, after a turn for others.
    await otherWork();
    let record: CommitRecord | undefined;
    try {
      this.database.transactionSync(() => void (record = this.write(scope, commit)));
    } catch (error) {
      throw writeFault(this.path, error);
    }
    if (!record) return false;
    witness(this.path, record.commits);
    this.notices.tell(scope);
    return true;
  }

  /**
   * Walks over the whole file, and says what is wrong with it as a whole, if anything. LMDB trusts its pages, so on a
   * damaged file this can end the process.
   */
  findFault(): string | undefined {
    const witnessed = witnessedCommits(this.path);
    // A server may be at work on the file, and the walk must not be older than the note.
    this.database.resetReadTxn();
    const { record, digest } = this.walk();
    if ((record?.commits ?? 0) < witnessed)
      return `it holds ${record?.commits ?? 0} of the ${witnessed} commits that were made`;
    if (record && record.digest !== digest) return 'some of its pages are lost or out of date';
    // A walk follows the leaves, whereas a read goes by the keys in the pages above them.
    for (const key of this.database.getKeys({ start: keyOf('\0') })) {
      if (!this.database.doesExist(key)) return 'its index no longer leads to every value';
    }
    // Only a write reads the list of free pages.
    this.database.transactionSync(() => {
      this.database.putSync(RECORD_KEY, Buffer.alloc(64 * 1024));
      return ABORT;
    });
    return undefined;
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

  private walk(): { record: CommitRecord | undefined; digest: number } {
    let record: CommitRecord | undefined;
    let digest = 0;
    for (const { key, value } of this.database.getRange({ start: keyOf('\0') })) {
      if (RECORD_KEY.equals(key)) record = decodeRecord(value);
      else digest ^= fingerprint(key, value);
    }
    return { record, digest };
  }

  /** Undefined when the head is not the expected one. */
  private write(scope: string, { expectedHead, head, drops, writes }: Commit): CommitRecord | undefined {
    const { database } = this;
    if (this.headOf(scope) !== expectedHead) return undefined;
    const stored = database.getBinary(RECORD_KEY);
    // A file of format 1 has no record yet.
    const before = stored ? decodeRecord(stored) : { commits: 0, digest: this.walk().digest };
    let { digest } = before;
    const set = (key: Buffer, value: Uint8Array | undefined): void => {
      digest ^= fingerprint(key, database.getBinaryFast(key)) ^ fingerprint(key, value);
      if (value) database.putSync(key, value);
      else database.removeSync(key);
    };
    for (const table of drops) {
      for (const key of [...database.getKeys(rangeOf(scope, table)).map((key) => Buffer.from(key))])
        set(key, undefined);
    }
    for (const [table, rows] of writes) for (const [field, bytes] of rows) set(keyOf(scope, table, field), bytes);
    set(keyOf(scope), Buffer.from(head));
    const record = { commits: before.commits + 1, digest };
    database.putSync(RECORD_KEY, encodeRecord(record));
    return record;
  }
}
