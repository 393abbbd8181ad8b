import { crc32 } from 'node:zlib';
import type { IngestionLabel } from '@epistream/store';
import type { UndoRequest } from '../publishing/undo-target';
import type { Content, FileContent } from '../sources/content';
import { damagedFile, readJsonFile, writeJsonFile } from './durable-files';

export type Task =
  | {
      readonly kind: 'publish';
      readonly content: Content;
      readonly replace: boolean;
      readonly guard?: boolean | undefined;
      readonly daysPerSecond?: number | undefined;
      readonly continues?: boolean | undefined;
      readonly unattended?: boolean | undefined;
      readonly title?: string | undefined;
      readonly credit?: string | undefined;
    }
  | { readonly kind: 'import'; readonly content: FileContent; readonly ingestions: number }
  | ({ readonly kind: 'undo' } & UndoRequest)
  | { readonly kind: 'close-outside-records' }
  | { readonly kind: 'delete' };

export type PublishTask = Extract<Task, { kind: 'publish' }>;

/** An accepted piece of work. It is stored as JSON until it is done. */
export interface Job {
  /** The job's place in the queue, which outlasts a restart. */
  readonly sequence: number;
  readonly dataset: string;
  readonly label: IngestionLabel;
  readonly task: Task;
  /** The CRC-32 of its file. A job of format 1 has none. */
  readonly checksum?: number;
}

/** A job with the CRC-32 of its own JSON, which one of format 1 lacks. */
type StoredJob = Job & { readonly ownChecksum?: number };

export function writeJob(path: string, job: Job): Promise<void> {
  return writeJsonFile(path, { ...job, ownChecksum: crc32(JSON.stringify(job)) } satisfies StoredJob);
}

/** Throws if the job has changed on the disk, since it might then go to another dataset or be read another way. */
export async function readJob(path: string): Promise<Job | undefined> {
  const stored = await readJsonFile<StoredJob>(path);
  if (!stored) return undefined;
  const { ownChecksum, ...job } = stored;
  if (ownChecksum !== undefined && ownChecksum !== crc32(JSON.stringify(job))) throw damagedFile(path);
  return job;
}
