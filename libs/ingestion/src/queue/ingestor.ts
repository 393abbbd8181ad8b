import { randomUUID } from 'node:crypto';
import {
  Bell,
  checkDatasetId,
  formatCount,
  type Ingestion,
  InputError,
  LIMITS,
  type Logger,
  pause,
  type SourceStatus,
  Turns,
  UnavailableError,
  untilAvailable,
} from '@epistream/model';
import {
  type Board,
  type DailyState,
  describeQueued,
  type ObservationLog,
  readDailyStates,
  type Store,
} from '@epistream/processors';
import { Publisher } from '../publishing/publisher';
import { BoardKeeper, RIVAL_AT_WORK } from './board-keeper';
import type { Job, Task } from './job';
import { JobRunner } from './job-runner';
import { type ActiveJob, describeActive, Lanes } from './lanes';
import { Spool } from './spool';

const UPKEEP_INTERVAL_MS = 1000;
const PROGRESS_INTERVAL_MS = 100;
const READY_POLL_MS = 50;

export interface IngestorParts {
  readonly store: Store;
  readonly log: ObservationLog;
  readonly folder: string;
  readonly logger: Logger;
  /** Other processes use the log and the store too. */
  readonly shared: boolean;
  readonly onFinished?: (outcome: 'published' | 'refused') => void;
}

export interface Submitted {
  readonly ingestion: Ingestion;
  /** Resolves when the job has left the queue, or the ingestor stops, with the file's refusal if there was one. */
  readonly finished: Promise<InputError | void>;
}

/** A cluster can lose one partition alone, and the cells that it then reads again are of versions long closed. */
function hasUnclosedCells(states: readonly DailyState[], lastNumber: number): boolean {
  const { version: closed, lastIngestion } = states[0]!;
  return lastIngestion >= lastNumber && states.some(({ version, received }) => version >= closed && received > 0);
}

/** Numbers accepted jobs, keeps them on disk, and sees each through to the log, whatever fails on the way. */
export class Ingestor {
  lastTickAt = Date.now();
  readonly spool: Spool;
  private sources: readonly SourceStatus[] = [];
  private readonly lanes = new Lanes();
  private readonly submissions = new Turns();
  private readonly boardChanged = new Bell();
  /** By dataset: the highest number given out. */
  private readonly numbers = new Map<string, number>();
  private readonly runner: JobRunner;
  private board: BoardKeeper | undefined;
  private sequence = 0;
  private stopping = false;
  private fail: (error: unknown) => void = () => undefined;

  constructor(private readonly parts: IngestorParts) {
    this.spool = new Spool(parts.folder);
    this.runner = new JobRunner(new Publisher(parts.store, parts.log), this.spool, parts.logger);
  }

  /** Resolves after the signal. Jobs that it interrupts go on at the next start. */
  async run(signal: AbortSignal): Promise<void> {
    const { id, jobs } = await this.spool.open();
    const board = (this.board = new BoardKeeper(this.parts.store, this.parts.log, id, () => this.describeBoard()));
    const failed = new Promise<never>((_, reject) => (this.fail = reject));
    for (const job of jobs) void this.enqueue(job);
    try {
      await Promise.race([failed, Promise.all([this.keepBoard(board, signal), this.upkeep(board, signal)])]);
    } catch (error) {
      if (error !== signal.reason) throw error;
    } finally {
      this.stopping = true;
      await this.submissions.take(() => this.lanes.stop());
    }
    if (this.parts.shared) await board.renew(null).catch(() => undefined);
  }

  get queued(): number {
    return this.lanes.jobs.length;
  }

  assertReady(): void {
    if (this.stopping) throw new UnavailableError('the ingestor is stopping');
    if (this.board?.hasRival) throw new UnavailableError(RIVAL_AT_WORK);
    if (!this.board?.isPosted)
      throw new UnavailableError('the ingestor is waiting for Kafka, Redis or the daily service');
  }

  async whenReady(signal: AbortSignal): Promise<void> {
    while (!this.board?.isPosted) {
      await pause(READY_POLL_MS, signal);
      signal.throwIfAborted();
    }
  }

  /** Whether anything has been accepted for the dataset since it was last deleted. */
  has(dataset: string): boolean {
    return (this.numbers.get(dataset) ?? 0) > 0;
  }

  /** Also true of a dataset that has been deleted. */
  hasEverHad(dataset: string): boolean {
    return this.numbers.has(dataset);
  }

  showSources(sources: readonly SourceStatus[]): void {
    this.sources = sources;
    this.boardChanged.ring();
  }

  /** Resolves once the job is durable. A file must be at a path that the spool has lent. */
  submit(dataset: string, source: string, task: Task): Promise<Submitted> {
    return this.submissions.take(async () => {
      this.checkRoomFor(checkDatasetId(dataset));
      const ingestion = task.kind === 'delete' ? 0 : (this.numbers.get(dataset) ?? 0) + 1;
      const label = { job: randomUUID(), ingestion, source, acceptedAt: new Date().toISOString() };
      const job = await this.spool.add({ sequence: this.sequence + 1, dataset, label, task, fatalReads: 0 });
      const finished = this.enqueue(job);
      const queued = describeQueued(describeActive(this.lanes.jobs.at(-1)!));
      await this.board!.post().catch(() => this.boardChanged.ring());
      return { ingestion: queued, finished };
    });
  }

  private checkRoomFor(dataset: string): void {
    this.assertReady();
    if (this.lanes.isDeleting(dataset)) throw new UnavailableError(`dataset ${dataset} is being deleted`);
    if (this.queued >= LIMITS.queuedIngestions) {
      throw new UnavailableError(`${LIMITS.queuedIngestions} ingestions are waiting already`);
    }
    if (!this.has(dataset) && [...this.numbers.values()].filter(Boolean).length >= LIMITS.datasets) {
      throw new InputError(`the limit is ${formatCount(LIMITS.datasets)} datasets: delete one first`);
    }
  }

  private enqueue(job: Job): Promise<InputError | void> {
    this.sequence = job.sequence;
    this.numbers.set(job.dataset, job.label.ingestion);
    return this.lanes.add(job, (active) => this.finish(active).catch(this.fail));
  }

  private async finish(active: ActiveJob): Promise<InputError | void> {
    const { job, abort } = active;
    const { logger, onFinished } = this.parts;
    const { dataset, label, task } = job;
    let refusal: InputError | void = undefined;
    try {
      refusal = await untilAvailable(() => this.attempt(active), logger, abort.signal);
      const fields = { dataset, ingestion: active.job.label.ingestion, source: label.source, cause: refusal?.message };
      if (task.kind === 'delete') logger.info({ dataset }, 'deleted a dataset');
      else if (refusal) logger.warn(fields, 'refused a file');
      else logger.info(fields, 'published an ingestion');
      if (task.kind !== 'delete') onFinished?.(refusal ? 'refused' : 'published');
    } catch (error) {
      if (error !== abort.signal.reason) throw error;
      if (!this.lanes.isDeleting(dataset) || task.kind === 'delete') return;
    }
    await this.spool.remove(job);
    this.lanes.remove(active);
    this.boardChanged.ring();
    return refusal;
  }

  private async attempt(active: ActiveJob): Promise<InputError | void> {
    await this.whenReady(active.abort.signal);
    const { job, abort } = active;
    const assertIntact = this.board!.watchHold();
    const attempt = { dataset: job.dataset, label: job.label, signal: abort.signal, assertIntact };
    return this.runner.run(job, attempt, (progress) => {
      active.progress = progress;
      this.boardChanged.ring();
    });
  }

  private describeBoard(): Board {
    return { partitions: this.parts.log.partitions, queue: this.lanes.jobs.map(describeActive), sources: this.sources };
  }

  private async keepBoard(board: BoardKeeper, signal: AbortSignal): Promise<void> {
    const post = (): Promise<void> => (board.isPosted ? board.post() : board.restore(signal, () => this.readNumbers()));
    for (;;) {
      await untilAvailable(post, this.parts.logger, signal);
      await pause(PROGRESS_INTERVAL_MS, signal);
      await this.boardChanged.wait(Infinity, signal);
    }
  }

  /** Queued jobs keep their numbers, unless an ingestor with another folder has used those meanwhile. */
  private async readNumbers(): Promise<void> {
    for (const [dataset, [first]] of await readDailyStates(this.parts.store, this.parts.log.partitions)) {
      this.numbers.set(dataset, this.lanes.renumber(dataset, first!));
    }
  }

  private async upkeep(board: BoardKeeper, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.lastTickAt = Date.now();
      try {
        if (this.parts.shared) await board.renew();
        if (this.parts.shared && board.isPosted) await this.closeOutsideRecords(board);
      } catch (error) {
        if (!(error instanceof UnavailableError)) throw error;
      }
      if (!board.isPosted) this.boardChanged.ring();
      await pause(UPKEEP_INTERVAL_MS, signal);
    }
  }

  /** Cells that have arrived while the dataset had no job can only be another producer's. */
  private async closeOutsideRecords(board: BoardKeeper): Promise<void> {
    const assertIntact = board.watchHold();
    const idle = new Map([...this.numbers].filter(([dataset]) => this.lanes.of(dataset).length === 0));
    for (const [dataset, states] of await readDailyStates(this.parts.store, this.parts.log.partitions)) {
      if (!hasUnclosedCells(states, idle.get(dataset) ?? Infinity)) continue;
      await assertIntact();
      if (idle.get(dataset) !== this.numbers.get(dataset)) continue;
      await this.submit(dataset, 'outside records', { kind: 'close-outside-records' });
    }
  }
}
