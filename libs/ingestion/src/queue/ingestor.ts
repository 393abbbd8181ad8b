import { randomUUID } from 'node:crypto';
import {
  WakeSignal,
  checkDatasetId,
  type Day,
  type DryRun,
  type Ingestion,
  InputError,
  type InspectionWithFits,
  LIMITS,
  type Logger,
  noteOf,
  NotFoundError,
  pause,
  type SourceStatus,
  sumOf,
  Mutex,
  UnavailableError,
} from '@epistream/model';
import {
  describeLoss,
  describeQueued,
  type IngestorStatus,
  type ObservationLog,
  readDailyStates,
  type Store,
} from '@epistream/store';
import { DatasetHead } from '../publishing/dataset-head';
import type { OpenSandbox } from '../publishing/dry-run';
import { targetOf, type UndoRequest } from '../publishing/undo-target';
import { type FileContent, mayHoldVintages } from '../sources/content';
import { ANOTHER_INGESTOR, Lease } from './lease';
import type { Job, PublishTask, Task } from './job';
import { JobRunner } from './job-runner';
import { type ActiveJob, describeActive, DatasetQueues } from './dataset-queues';
import { DatasetWatch } from './dataset-watch';
import { type Outcome, readOutcome } from './outcome';
import { checkQueueCapacity, QueueFullError, spareName } from './capacity';
import { Spool } from './spool';
import { Stalls } from './stalls';

const UPKEEP_INTERVAL_MS = 1000;
const PROGRESS_INTERVAL_MS = 100;
const READY_POLL_MS = 50;
/** Half as long as the client puts up with silence. */
const LONGEST_NUMBER_WAIT_MS = 5 * 60_000;

export interface IngestorParts {
  readonly store: Store;
  readonly log: ObservationLog;
  readonly folder: string;
  readonly logger: Logger;
  /** Other processes use the log and the store too. */
  readonly shared: boolean;
  readonly openSandbox?: OpenSandbox;
  readonly onFinished?: (outcome: 'published' | 'refused') => void;
}

export interface Submitted {
  readonly ingestion: Ingestion;
  readonly job: string;
  /** Resolves when the job has left the queue, or the ingestor stops. */
  readonly finished: Promise<Outcome>;
}

/** Numbers accepted jobs, keeps them on disk, and sees each through to the log, whatever fails on the way. */
export class Ingestor {
  lastTickAt = Date.now();
  readonly spool: Spool;
  private sources: readonly SourceStatus[] = [];
  private readonly queues = new DatasetQueues();
  private readonly submissions = new Mutex();
  private readonly statusChanged = new WakeSignal();
  /** By dataset: the highest number given out. */
  private readonly numbers = new Map<string, number>();
  /** Of the latest term of the lease. */
  private watch: DatasetWatch | undefined;
  private readonly stalls: Stalls;
  private readonly runner: JobRunner;
  private lease: Lease | undefined;
  private sequence = 0;
  private readonly stop = new AbortController();
  private fail: (error: unknown) => void = () => undefined;

  constructor(private readonly parts: IngestorParts) {
    this.spool = new Spool(parts.folder);
    this.stalls = new Stalls(parts.logger);
    this.runner = new JobRunner(parts.store, parts.log, this.spool, parts.logger);
  }

  /** Resolves after the signal. Jobs that it interrupts go on at the next start. */
  async run(signal: AbortSignal): Promise<void> {
    const { id, jobs } = await this.spool.open();
    const lease = (this.lease = new Lease(this.parts.store, this.parts.log, id, () => this.describeStatus()));
    const failed = new Promise<never>((_, reject) => (this.fail = reject));
    for (const job of jobs) this.enqueue(job);
    try {
      await Promise.race([failed, Promise.all([this.keepStatusPosted(lease, signal), this.upkeep(lease, signal)])]);
    } catch (error) {
      if (error !== signal.reason) throw error;
    } finally {
      this.stop.abort();
      await this.submissions.runExclusive(() => this.queues.stop());
    }
    if (this.parts.shared) await lease.release().catch(() => undefined);
  }

  get queued(): number {
    return this.queues.jobs.length;
  }

  get stopping(): AbortSignal {
    return this.stop.signal;
  }

  /** Why a job, or the ingestor itself, cannot go on. */
  get stall(): string | undefined {
    return this.stalls.first;
  }

  assertReady(): void {
    if (this.stopping.aborted) throw new UnavailableError('the ingestor is stopping');
    if (this.lease?.isHeldByAnother) throw new UnavailableError(ANOTHER_INGESTOR);
    if (!this.lease?.isActive)
      throw new UnavailableError(this.stall ?? 'the ingestor is waiting for Kafka, Redis or the daily service');
  }

  async whenReady(signal: AbortSignal): Promise<void> {
    while (!this.lease?.isActive) {
      await pause(READY_POLL_MS, signal);
      signal.throwIfAborted();
    }
  }

  /** Whether anything has been accepted for the dataset since it was last deleted. */
  has(dataset: string): boolean {
    return (this.numbers.get(dataset) ?? 0) > 0;
  }

  /** Whether anything was ever accepted for the dataset, even if it has since been deleted. */
  hasEverHad(dataset: string): boolean {
    return this.numbers.has(dataset);
  }

  /** An archive's ingestions keep their numbers, so they cannot follow others. */
  assertUnused(dataset: string): void {
    if (!this.has(dataset)) return;
    throw new InputError(`dataset ${dataset} exists: delete it first, or import under another name with --dataset`);
  }

  showSources(sources: readonly SourceStatus[]): void {
    this.sources = sources;
    this.statusChanged.notify();
  }

  /** Throws what `submit` would throw at present, so that a file need not be fetched or stored in vain. */
  async checkCapacity(dataset: string | undefined, paced: boolean): Promise<void> {
    this.assertOpen(dataset);
    if (dataset !== undefined) this.assertWhole(dataset);
    checkQueueCapacity(this.queues, dataset, paced);
    if (dataset !== undefined) await this.nameToFreeFor(dataset);
  }

  /**
   * Resolves once the job is durable. A file must be at a path that the spool has lent. A client keeps the number that
   * it is given, so a job behind a file that may hold vintages waits here until those have been counted.
   */
  async submit(dataset: string, source: string, task: Task, published?: Day): Promise<Submitted> {
    const deadline = performance.now() + LONGEST_NUMBER_WAIT_MS;
    for (;;) {
      const turn = await this.submissions.runExclusive(async () => {
        this.assertOpen(checkDatasetId(dataset));
        if (task.kind === 'import') this.assertUnused(dataset);
        // A deletion makes room, so no limit holds it back.
        if (task.kind !== 'delete') {
          this.assertWhole(dataset);
          checkQueueCapacity(this.queues, dataset, task.kind === 'publish' && task.daysPerSecond !== undefined);
          const ahead = await this.uncountedJob(dataset);
          if (ahead) return { ahead };
          const spare = await this.nameToFreeFor(dataset);
          if (spare !== undefined) await this.accept(spare, 'deletion', { kind: 'delete' });
        }
        return { submitted: await this.accept(dataset, source, task, published) };
      });
      if (turn.submitted) return turn.submitted;
      await this.whenCounted(turn.ahead, deadline);
    }
  }

  /** How the file would be read into the dataset as it now stands. With `findsFits`, also which datasets it fits. */
  inspect(dataset: string | undefined, content: FileContent, findsFits = false): Promise<InspectionWithFits> {
    const others = findsFits ? [...this.numbers.keys()].filter((id) => this.has(id)) : [];
    return this.readIntact(() => this.runner.inspect(dataset, content, others));
  }

  /** What `submit` would lead to, from the dataset as it now stands. It throws what that would be refused with. */
  async dryRun(dataset: string, source: string, task: PublishTask, published?: Day): Promise<DryRun> {
    const { openSandbox } = this.parts;
    if (!openSandbox) throw new InputError('this ingestor makes no dry runs');
    await this.checkCapacity(checkDatasetId(dataset), false);
    const label = { job: randomUUID(), source, acceptedAt: new Date().toISOString(), published };
    const text = 'other ingestions of the dataset were still on their way, and may change these counts';
    const warnings = this.queues.of(dataset).length > 0 ? [noteOf('dry-run-overtaken', {}, text)] : [];
    const trial = { dataset, label, signal: this.stopping, warnings };
    return this.readIntact(() => this.runner.dryRun(openSandbox, task, trial));
  }

  /** Refuses at once what it can, so that a slip leaves no failed ingestion. Behind other jobs, only the undo can tell. */
  async undo(dataset: string, request: UndoRequest): Promise<Submitted> {
    this.assertExists(dataset);
    if (this.queues.of(dataset).length === 0) {
      const { store, log } = this.parts;
      const entries = await this.readIntact(async () =>
        (await DatasetHead.read(store, dataset, log.partitions)).ingestions(),
      );
      targetOf(dataset, entries, request);
    }
    return this.submit(dataset, 'undo', { kind: 'undo', ...request });
  }

  countLocations(dataset: string): Promise<number> {
    const { store, log } = this.parts;
    return this.readIntact(async () => {
      const { states } = await DatasetHead.read(store, dataset, log.partitions);
      return sumOf(states, ({ holds }) => holds.locations);
    });
  }

  assertExists(dataset: string): void {
    if (!this.has(dataset)) throw new NotFoundError(`there is no dataset ${JSON.stringify(dataset)}`);
  }

  /** How a job ended, even one that was accepted before the ingestor last started. */
  async outcomeOf(dataset: string, job: string): Promise<Outcome> {
    const active = this.queues.of(dataset).find((other) => other.job.label.job === job);
    if (active) return active.finished;
    return this.readIntact(() => readOutcome(this.parts.store, this.parts.log.partitions, dataset, job));
  }

  /** The dataset's last job, if it is not yet known how many numbers that takes. */
  private async uncountedJob(dataset: string): Promise<ActiveJob | undefined> {
    const active = this.queues.of(dataset).at(-1);
    const task = active?.job.task;
    if (active?.count !== undefined || task?.kind !== 'publish') return undefined;
    return (await mayHoldVintages(task.content)) ? active : undefined;
  }

  private async whenCounted(active: ActiveJob, deadline: number): Promise<void> {
    const { dataset, label } = active.job;
    while (active.count === undefined && this.queues.jobs.includes(active)) {
      this.assertOpen(dataset);
      if (performance.now() > deadline) {
        throw new QueueFullError(
          `ingestion ${label.ingestion} of ${dataset} has yet to be read: send this one after it`,
        );
      }
      await pause(READY_POLL_MS, this.stopping);
    }
  }

  private async readIntact<Result>(read: () => Promise<Result>): Promise<Result> {
    this.assertReady();
    const assertIntact = this.lease!.fence();
    const result = await read();
    await assertIntact();
    return result;
  }

  private assertOpen(dataset: string | undefined): void {
    this.assertReady();
    if (dataset && this.queues.isDeleting(dataset)) throw new UnavailableError(`dataset ${dataset} is being deleted`);
  }

  /** A file that is added to a history with a hole would give figures that look whole, and are not. */
  private assertWhole(dataset: string): void {
    const loss = this.watch?.losses.get(dataset);
    if (loss) throw new UnavailableError(describeLoss(dataset, loss));
  }

  /** At the limit, a new dataset takes the place of a name that only ever got refused files. */
  private async nameToFreeFor(dataset: string): Promise<string | undefined> {
    if (this.has(dataset) || [...this.numbers.values()].filter(Boolean).length < LIMITS.datasets) return undefined;
    const { store, log } = this.parts;
    return spareName(this.idleNumbers(), await this.readIntact(() => readDailyStates(store, log.partitions)));
  }

  private idleNumbers(): Map<string, number> {
    return new Map([...this.numbers].filter(([dataset]) => this.queues.of(dataset).length === 0));
  }

  private async accept(dataset: string, source: string, task: Task, published?: Day): Promise<Submitted> {
    const ingestion = task.kind === 'delete' ? 0 : (this.numbers.get(dataset) ?? 0) + 1;
    const label = { job: randomUUID(), ingestion, source, acceptedAt: new Date().toISOString(), published };
    const active = this.enqueue(await this.spool.add({ sequence: this.sequence + 1, dataset, label, task }));
    const queued = describeQueued(describeActive(active));
    await this.lease!.postStatus().catch(() => this.statusChanged.notify());
    return { ingestion: queued, job: label.job, finished: active.finished };
  }

  private enqueue(job: Job): ActiveJob {
    this.sequence = job.sequence;
    this.numbers.set(job.dataset, job.task.kind === 'import' ? job.task.ingestions : job.label.ingestion);
    return this.queues.add(job, (active) =>
      this.finish(active).catch((error: unknown) => {
        this.fail(error);
        return { status: 'interrupted' };
      }),
    );
  }

  private async finish(active: ActiveJob): Promise<Outcome> {
    const { job, abort } = active;
    const { logger, onFinished } = this.parts;
    const { dataset, label, task } = job;
    const isOvertaken = (): boolean => task.kind !== 'delete' && this.queues.isDeleting(dataset);
    let outcome: Outcome = { status: 'interrupted' };
    try {
      outcome = await this.stalls.persist(active, () => this.attempt(active), abort.signal);
      const refusal = outcome.status === 'refused' ? outcome.refusal : undefined;
      const fields = { dataset, ingestion: active.job.label.ingestion, source: label.source, cause: refusal?.message };
      if (task.kind === 'delete') logger.info({ dataset }, 'deleted a dataset');
      else if (refusal) logger.warn(fields, 'refused a file');
      else logger.info(fields, 'published an ingestion');
      if (task.kind !== 'delete') onFinished?.(refusal ? 'refused' : 'published');
    } catch (error) {
      if (error !== abort.signal.reason) throw error;
      if (!isOvertaken()) return outcome;
    }
    if (task.kind === 'delete') this.watch?.losses.delete(dataset);
    await this.spool.remove(job);
    this.queues.remove(active);
    this.statusChanged.notify();
    return isOvertaken() ? { status: 'deleted' } : outcome;
  }

  private async attempt(active: ActiveJob): Promise<Outcome> {
    await this.whenReady(active.abort.signal);
    const { job, abort } = active;
    const assertIntact = this.lease!.fence();
    const deletes = job.task.kind === 'delete';
    if (!deletes) this.assertWhole(job.dataset);
    const attempt = { dataset: job.dataset, label: job.label, signal: abort.signal, deletes, assertIntact };
    return this.runner.run(job, attempt, {
      onProgress: (progress) => {
        active.progress = progress;
        this.statusChanged.notify();
      },
      onNumbered: (last) => this.numbers.set(job.dataset, this.queues.reserve(active, last)),
    });
  }

  private isDeleted({ dataset, lastChangeAt }: SourceStatus): boolean {
    return dataset !== null && lastChangeAt !== null && !this.has(dataset);
  }

  private describeStatus(): IngestorStatus {
    return {
      partitions: this.parts.log.partitions,
      queue: this.queues.jobs.map(describeActive),
      sources: this.sources.map((source) => (this.isDeleted(source) ? { ...source, deleted: true } : source)),
      versions: Object.fromEntries(this.watch?.versions ?? []),
      losses: Object.fromEntries(this.watch?.losses ?? []),
    };
  }

  private async keepStatusPosted(lease: Lease, signal: AbortSignal): Promise<void> {
    const post = (): Promise<void> =>
      lease.isActive ? lease.postStatus() : lease.acquire(signal, () => this.readNumbers());
    for (;;) {
      await this.stalls.persist(lease, post, signal);
      await pause(PROGRESS_INTERVAL_MS, signal);
      await this.statusChanged.wait(Infinity, signal);
    }
  }

  /** Queued jobs keep their numbers, unless an ingestor with another folder has used those meanwhile. */
  private async readNumbers(): Promise<void> {
    const { store, log, logger } = this.parts;
    const queuedJobs = this.queues.jobs.map(({ job }) => job.label.job);
    const states = await readDailyStates(store, log.partitions);
    this.watch = new DatasetWatch(store, log.partitions, states, queuedJobs);
    for (const [dataset, loss] of this.watch.losses) logger.error({ dataset }, describeLoss(dataset, loss));
    // The store may have been rebuilt from another log, which never had some of the datasets.
    for (const dataset of this.idleNumbers().keys()) if (!states.has(dataset)) this.numbers.delete(dataset);
    for (const [dataset, [first]] of states) this.numbers.set(dataset, this.queues.renumber(dataset, first!));
  }

  private async upkeep(lease: Lease, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.lastTickAt = Date.now();
      try {
        if (this.parts.shared) await lease.renew();
        if (this.parts.shared && lease.isActive) await this.followStore(lease);
      } catch (error) {
        if (!(error instanceof UnavailableError)) throw error;
      }
      if (!lease.isActive) this.statusChanged.notify();
      await pause(UPKEEP_INTERVAL_MS, signal);
    }
  }

  /** Notices state that the store has lost, and cells that another producer has sent. */
  private async followStore(lease: Lease): Promise<void> {
    const assertIntact = lease.fence();
    const idle = this.idleNumbers();
    const watch = this.watch!;
    const { hasLost, hasAdvanced, unclosed } = await watch.look();
    if (watch !== this.watch) return;
    if (hasLost) return lease.end();
    if (hasAdvanced) this.statusChanged.notify();
    // Cells that have arrived while the dataset had no job can only be another producer's.
    for (const [dataset, lastIngestion] of unclosed) {
      if (lastIngestion < (idle.get(dataset) ?? Infinity) || !watch.takeTurn(dataset)) continue;
      await assertIntact();
      if (idle.get(dataset) !== this.numbers.get(dataset)) continue;
      await this.submit(dataset, 'outside records', { kind: 'close-outside-records' });
    }
  }
}
