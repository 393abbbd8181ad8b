import {
  type DatasetOutline,
  type DryRun,
  FileError,
  type IngestionProgress,
  InputError,
  type InspectionWithFits,
  type Logger,
  messageOf,
  MS_PER_DAY,
  Mutex,
  PermanentError,
} from '@epistream/model';
import { type ObservationLog, type Store } from '@epistream/store';
import { baselineOf, outlineOf } from '../publishing/baseline';
import { DatasetHead } from '../publishing/dataset-head';
import type { OpenSandbox, Trial } from '../publishing/dry-run';
import type { Attempt } from '../publishing/log-writer';
import { Publisher } from '../publishing/publisher';
import type { UndoRequest } from '../publishing/undo-target';
import { type FileContent, inspectContent, readContent } from '../sources/content';
import type { Job, PublishTask } from './job';
import { type Outcome, readOutcome } from './outcome';
import { READ_AND_ACCEPTED, type Reads } from './read-mark';
import type { Spool } from './spool';

/** A file that ends the process this often, most likely for want of memory, is refused. */
const MAX_FATAL_READS = 5;

/** Hears how an attempt goes. */
export interface JobListener {
  onProgress(this: void, progress: IngestionProgress): void;
  /** The file has been read, and its ingestions will have the numbers up to this one. */
  onNumbered(this: void, last: number): void;
}

/** Makes one attempt at a job. */
export class JobRunner {
  /** A file is held in memory from reading to publishing, so files take turns. Paced ones have a limit of their own. */
  private readonly fileMutex = new Mutex();
  private readonly publisher: Publisher;

  constructor(
    private readonly store: Store,
    private readonly log: ObservationLog,
    private readonly spool: Spool,
    private readonly logger: Logger,
  ) {
    this.publisher = new Publisher(store, log);
  }

  async run(job: Job, attempt: Attempt, listener: JobListener): Promise<Outcome> {
    const { task } = job;
    if (task.kind === 'publish') {
      const publish = (): Promise<Outcome> => this.publish(job, task, attempt, listener);
      return task.daysPerSecond ? publish() : this.fileMutex.runExclusive(publish);
    }
    if (task.kind === 'undo') return this.undo(attempt, task);
    if (task.kind === 'import') {
      const { importArchive } = await import('../archive');
      const archive = { path: task.content.path, ingestions: task.ingestions, onProgress: listener.onProgress };
      const refusal = await importArchive(this.store, this.log, attempt, archive).catch((error: unknown) => {
        // It was whole when it was accepted, so this can only be a fault of the machine.
        if (!(error instanceof FileError)) throw error;
        throw new PermanentError(`${error.message}; delete the dataset ${job.dataset} and import it again`);
      });
      return refusal ? { status: 'refused', refusal } : { status: 'published' };
    }
    await (task.kind === 'delete' ? this.publisher.delete(attempt) : this.publisher.closeOutsideRecords(attempt));
    return { status: 'published' };
  }

  /** Like a dry run, it holds the file in memory as an ingestion does, and so takes its turn among them. */
  inspect(dataset: string | undefined, content: FileContent, others: readonly string[]): Promise<InspectionWithFits> {
    return this.fileMutex.runExclusive(async () => {
      const readHead = (id: string): Promise<DatasetHead> => DatasetHead.read(this.store, id, this.log.partitions);
      const outline = dataset === undefined ? undefined : await outlineOf(await baselineOf(await readHead(dataset)));
      const inspection = await inspectContent(content, outline);
      const file = {
        name: content.name,
        inspection,
        read: (other: DatasetOutline) => readContent(content, { outline: other }),
        today: Math.floor(Date.now() / MS_PER_DAY),
      };
      const { findFits } = await import('../publishing/fits');
      return { ...inspection, fits: await findFits(file, await Promise.all(others.map(readHead))) };
    });
  }

  dryRun(
    openSandbox: OpenSandbox,
    { content, ...applying }: PublishTask,
    trial: Omit<Trial, 'delivery'>,
  ): Promise<DryRun> {
    return this.fileMutex.runExclusive(async () => {
      const { dryRun } = await import('../publishing/dry-run');
      const delivery = { ...applying, read: (outline: DatasetOutline) => readContent(content, { outline }) };
      return dryRun(openSandbox(this.store, this.log.partitions), { ...trial, delivery });
    });
  }

  /** What it restores is held in memory as a file is. */
  private async undo(attempt: Attempt, request: UndoRequest): Promise<Outcome> {
    const refusal = await this.fileMutex.runExclusive(() => this.publisher.undo(attempt, request));
    return refusal ? { status: 'refused', refusal } : { status: 'published' };
  }

  private async publish(
    job: Job,
    { content, ...applying }: PublishTask,
    attempt: Attempt,
    { onProgress, onNumbered }: JobListener,
  ): Promise<Outcome> {
    const mark = this.spool.readMarkOf(job);
    const reads = await mark.get();
    let [counted, accepted] = [false, false];
    let refusal: InputError | undefined;
    try {
      refusal = await this.publisher.publish(attempt, {
        ...applying,
        onProgress,
        onWarning: (warning) => this.logger.warn({ dataset: job.dataset, source: job.label.source }, warning),
        read: async (outline) => {
          if (reads !== READ_AND_ACCEPTED) {
            if (reads >= MAX_FATAL_READS) {
              throw new FileError(`the ingestor ended ${reads} times while reading this file: it may need more memory`);
            }
            await mark.set(reads + 1);
            counted = true;
          }
          const onRead = (done: number, total: number): void => onProgress({ phase: 'reading', done, total });
          return this.spool
            .assertIntact(job)
            .then(() => readContent(content, { outline, onProgress: onRead }))
            .catch((error) => this.failRead(job, reads, error));
        },
        onAccepted: async (last) => {
          await mark.set(READ_AND_ACCEPTED);
          accepted = true;
          onNumbered(last);
        },
      });
    } finally {
      // The process has outlived this read, so it was not a fatal one.
      if (counted && !accepted) await mark.set(reads);
    }
    if (refusal) return { status: 'refused', refusal };
    if (accepted) return { status: 'published' };
    // An earlier attempt has ended the job, and may have refused it.
    const outcome = await readOutcome(this.store, this.log.partitions, job.dataset, job.label.job);
    await attempt.assertIntact();
    return outcome;
  }

  /** Whatever goes wrong with a new file, the queue goes on. An accepted one can only have met a fault of the machine. */
  private failRead({ dataset, label }: Job, reads: Reads, error: unknown): never {
    if (reads === READ_AND_ACCEPTED) {
      throw new PermanentError(
        `ingestion ${label.ingestion} of ${dataset} cannot be read again: ${messageOf(error)}. ` +
          'Part of it may be published, so mend the volume or delete the dataset',
      );
    }
    if (error instanceof InputError) throw error;
    this.logger.error({ err: error, dataset }, 'reading a file failed unexpectedly');
    throw new FileError(`the file could not be read: ${messageOf(error)}`);
  }
}
