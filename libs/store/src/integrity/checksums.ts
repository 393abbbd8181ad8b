// How format 2 makes damage show. Values are stored as they are, with three additions:
//   - beside each field, a second field with a checksum of its scope, table, name and value;
//   - in each table, a sentinel field, which tells an empty answer from a table that is gone;
//   - in each scope, a catalogue of its tables, which has a sentinel too.
// A checksum that is a field of its own also shows a value that is missing or out of date, as a trailer would not.
import { crc32 } from 'node:zlib';
import { UnavailableError } from '@epistream/model';
import { scopes, tables } from '../format/layout';

/** No name that a user can give holds a control character. */
const CHECKSUM_PREFIX = '\x01';
export const SENTINEL = '\x02';

/** Stored bytes are not those that were written. Nothing is answered from them. */
export class DamageError extends UnavailableError {
  override readonly name = 'DamageError';

  constructor(
    readonly scope: string,
    readonly finding: string,
    remedy: string = 'run `epistream doctor`',
  ) {
    super(`the stored state of ${scope} is damaged (${finding}): ${remedy}`);
  }
}

/** What every release reads before it knows the format, and what reports damage, has no checksums. */
export function isChecked(scope: string, table?: string): boolean {
  return scope !== scopes.format && scope !== scopes.repairs && table !== tables.migrations;
}

export function checksumField(field: string): string {
  return CHECKSUM_PREFIX + field;
}

/** The names of the values among a table's stored fields, and of those whose checksum alone is left. */
export function valueFields(stored: Iterable<string>): string[] {
  const fields = new Set<string>();
  for (const field of stored) if (field !== SENTINEL) fields.add(field[0] === CHECKSUM_PREFIX ? field.slice(1) : field);
  return [...fields];
}

export function checksumOf(scope: string, table: string, field: string, value: Uint8Array): Buffer {
  const checksum = Buffer.allocUnsafe(4);
  const ofName = crc32(`${scope}\0${table}\0${field}`);
  checksum.writeUInt32LE(value.length > 0 ? crc32(value, ofName) : ofName);
  return checksum;
}
