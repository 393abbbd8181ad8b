import { createHash } from 'node:crypto';
import { join, resolve } from 'node:path';
import { readJsonFile, writeJsonFile } from '../queue/durable-files';
import type { Validators } from '../sources/download';
import type { Source } from '../sources/source';

/** What is remembered of a scheduled source across restarts. Times are in milliseconds since 1970. */
export interface SourceRecord {
  readonly addedAt: number;
  dataset: string | null;
  validators: (Validators | undefined)[];
  lastAttemptAt: number | null;
  lastSuccessAt: number | null;
  lastChangeAt: number | null;
  /** The publisher has asked for no request before then. */
  notBefore?: number | undefined;
  failures: number;
  error: string | null;
  /** Why the files that the validators describe were refused, if they were: fetching them again is then no success. */
  refusal: string | null;
  /** The jobs of those files, until it is known how they ended. */
  awaited: { readonly job: string; readonly name: string }[];
  reportedStale: boolean;
}

function newRecord(): SourceRecord {
  const never = { lastAttemptAt: null, lastSuccessAt: null, lastChangeAt: null };
  const well = { failures: 0, error: null, refusal: null, reportedStale: false };
  return { addedAt: Date.now(), dataset: null, validators: [], awaited: [], ...never, ...well };
}

/** Saving forgets the sources that are no longer configured, so one that comes back is loaded again. */
export class SourceRecords {
  private readonly inUse: Record<string, SourceRecord> = {};

  private constructor(
    private readonly path: string,
    private readonly records: Record<string, SourceRecord>,
  ) {}

  static async open(folder: string): Promise<SourceRecords> {
    const path = join(folder, 'sources.json');
    return new SourceRecords(path, (await readJsonFile(path)) ?? {});
  }

  /** The same source in another setting starts afresh. The key is a hash, since a URL may hold a password. */
  of(source: Source, setting: unknown): SourceRecord {
    const where = source.kind === 'path' ? resolve(source.path) : source;
    const key = createHash('sha256')
      .update(JSON.stringify([where, setting]))
      .digest('hex');
    return (this.inUse[key] ??= { ...newRecord(), ...this.records[key] });
  }

  save(): Promise<void> {
    return writeJsonFile(this.path, this.inUse);
  }
}
