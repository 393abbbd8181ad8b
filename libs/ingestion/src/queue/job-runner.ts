import {
  FileError,
  type IngestionProgress,
  InputError,
  type Logger,
  messageOf,
  type Publication,
  Turns,
} from '@epistream/model';
import type { Attempt, Publisher } from '../publishing/publisher';
import { readContent } from '../sources/content';
import { FOUND_SOUND, type Job, type Task } from './job';
import type { Spool } from './spool';

/** A file that ends the process this often, most likely for want of memory, is refused. */
const MOST_FATAL_READS = 5;

/** Makes one attempt at a job. */
export class JobRunner {
  /** A file is held in memory from reading to publishing, so files take turns. A paced one would hold up the rest. */
  private readonly fileTurns = new Turns();

  constructor(
    private readonly publisher: Publisher,
    private readonly spool: Spool,
    private readonly logger: Logger,
  ) {}

  /** Gives the refusal of a file that has just been refused. */
  async run(job: Job, attempt: Attempt, onProgress: (progress: IngestionProgress) => void): Promise<InputError | void> {
    const { task } = job;
    if (task.kind === 'delete') return this.publisher.delete(attempt);
    if (task.kind === 'close-outside-records') return this.publisher.closeOutsideRecords(attempt);
    const publish = (): Promise<InputError | undefined> => this.publish(job, task, attempt, onProgress);
    return task.daysPerSecond ? publish() : this.fileTurns.take(publish);
  }

  private publish(
    job: Job,
    { content, replace, daysPerSecond }: Extract<Task, { kind: 'publish' }>,
    attempt: Attempt,
    onProgress: (progress: IngestionProgress) => void,
  ): Promise<InputError | undefined> {
    return this.publisher.publish(attempt, {
      replace,
      daysPerSecond,
      onProgress,
      onWarning: (warning) => this.logger.warn({ dataset: job.dataset, source: job.label.source }, warning),
      read: (outline) =>
        this.guardedRead(job, () =>
          readContent(content, { outline, onProgress: (done, total) => onProgress({ phase: 'reading', done, total }) }),
        ),
      onAccepted: () => this.spool.update({ ...job, fatalReads: FOUND_SOUND }),
    });
  }

  /** Whatever goes wrong with one file, the queue goes on. */
  private async guardedRead(job: Job, read: () => Promise<Publication>): Promise<Publication> {
    const { fatalReads } = job;
    if (fatalReads >= MOST_FATAL_READS) {
      throw new FileError(`the ingestor ended ${fatalReads} times while reading this file: it may need more memory`);
    }
    if (fatalReads !== FOUND_SOUND) await this.spool.update({ ...job, fatalReads: fatalReads + 1 });
    try {
      return await read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.logger.error({ err: error, dataset: job.dataset }, 'reading a file failed unexpectedly');
      throw new FileError(`the file could not be read: ${messageOf(error)}`);
    }
  }
}
