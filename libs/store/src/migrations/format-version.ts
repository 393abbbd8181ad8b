import { UnavailableError } from '@epistream/model';
import { readJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import { DamageError } from '../integrity/checksums';
import type { Store } from '../ports/store';
import { addChecksums } from './add-checksums';
import type { Migration } from './migration';
import { shareTables } from './share-tables';

/** The first leads from format 1 to format 2, and so on. A released migration is never changed or removed. */
export const MIGRATIONS: readonly Migration[] = [addChecksums, shareTables];

export const FORMAT_VERSION = 1 + MIGRATIONS.length;

/** Says how a store is laid out. Every release reads it first, so its place and its fields never change. */
export interface FormatStamp {
  /** It is raised before a migration begins, so that no earlier release opens a store that is half rewritten. */
  readonly version: number;
  readonly partitions: number;
  /** Present until the migration to `version` has ended. */
  readonly migrating?: true;
}

export const STAMP_FIELD = 'format';

/** Undefined for a new store. Refuses a store that a later release has written. */
export async function readStamp(
  store: Store,
  migrations: readonly Migration[] = MIGRATIONS,
): Promise<FormatStamp | undefined> {
  const stamp = await readJson<FormatStamp>(store, scopes.format, tables.format, STAMP_FIELD).catch(
    (error: unknown) => {
      throw error instanceof SyntaxError ? new DamageError(scopes.format, 'its stamp is garbled') : error;
    },
  );
  const latest = 1 + migrations.length;
  if (!stamp || stamp.version <= latest) return stamp;
  throw new Error(
    `the stored data has format ${stamp.version}, and this release reads up to format ${latest}: upgrade epistream`,
  );
}

/** For a service that only reads. Throws until the services that write have brought the store to this release's format. */
export async function assertCurrentFormat(store: Store): Promise<void> {
  const stamp = await readStamp(store);
  if (!stamp || (stamp.version === FORMAT_VERSION && !stamp.migrating)) return;
  const pending = MIGRATIONS[stamp.version - (stamp.migrating ? 2 : 1)]!;
  throw new UnavailableError(`the store is being upgraded: ${pending.title}`);
}

/** Format 1 has no checksums, so what looks like damage in it is none. Throws while that is so. */
export async function assertChecksummed(store: Store): Promise<void> {
  const stamp = await readStamp(store);
  if (stamp && stamp.version - Number(stamp.migrating ?? false) < 2) await assertCurrentFormat(store);
}
