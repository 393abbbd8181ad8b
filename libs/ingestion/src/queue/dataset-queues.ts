import { getOrCreate, type IngestionProgress, Mutex } from '@epistream/model';
import type { DailyState, QueuedJob } from '@epistream/store';
import type { Job } from './job';
import type { Outcome } from './outcome';

export interface ActiveJob {
  job: Job;
  /** Aborted on shutdown, and when a deletion makes the job pointless. */
  readonly abort: AbortController;
  progress: IngestionProgress;
  /** How many ingestions it makes. Undefined for a file that has yet to be read, since it may hold vintages. */
  count: number | undefined;
  readonly finished: Promise<Outcome>;
}

export function describeActive({ job: { label, dataset, task }, progress }: ActiveJob): QueuedJob {
  return {
    ...label,
    dataset,
    deletes: task.kind === 'delete',
    paced: task.kind === 'publish' && task.daysPerSecond !== undefined,
    progress,
  };
}

/** The jobs in hand. Those of one dataset run in order, and datasets run side by side. */
export class DatasetQueues {
  readonly jobs: ActiveJob[] = [];
  private readonly mutex = new Map<string, Mutex>();

  of(dataset: string): ActiveJob[] {
    return this.jobs.filter(({ job }) => job.dataset === dataset);
  }

  isDeleting(dataset: string): boolean {
    return this.of(dataset).some(({ job }) => job.task.kind === 'delete');
  }

  pacedDatasets(): string[] {
    const paced = this.jobs.filter(({ job: { task } }) => task.kind === 'publish' && task.daysPerSecond);
    return [...new Set(paced.map(({ job }) => job.dataset))];
  }

  add(job: Job, run: (active: ActiveJob) => Promise<Outcome>): ActiveJob {
    if (job.task.kind === 'delete') for (const { abort } of this.of(job.dataset)) abort.abort();
    const active: ActiveJob = {
      job,
      abort: new AbortController(),
      progress: { phase: 'queued', done: 0, total: 0 },
      count: job.task.kind === 'import' ? job.task.ingestions : undefined,
      finished: getOrCreate(this.mutex, job.dataset, () => new Mutex()).runExclusive(() => run(active)),
    };
    this.jobs.push(active);
    return active;
  }

  /** Gives the jobs after the one that ended last the numbers that follow. Returns the highest number now in use. */
  renumber(dataset: string, { lastJob, lastIngestion, marker }: DailyState): number {
    const jobs = this.of(dataset);
    const pending = jobs.slice(jobs.findIndex(({ job }) => job.label.job === lastJob) + 1);
    // An import brings its own numbers.
    if (pending[0]?.job.task.kind === 'import') return this.reserve(pending[0], pending[0].job.task.ingestions);
    if (marker?.closes === 'ingestion' && marker.last && marker.job === pending[0]?.job.label.job) {
      // A file of vintages is part of the way through, and keeps its numbers.
      return this.reserve(pending[0], marker.last);
    }
    return this.numberAfter(dataset, pending, lastIngestion);
  }

  /** Gives the job every number up to `last`. Returns the highest number now in use. */
  reserve(active: ActiveJob, last: number): number {
    const { dataset, label } = active.job;
    const jobs = this.of(dataset);
    active.count = last - label.ingestion + 1;
    return this.numberAfter(dataset, jobs.slice(jobs.indexOf(active) + 1), last);
  }

  /** Moves the jobs together, so that the numbers which lie between them stay reserved. */
  private numberAfter(dataset: string, jobs: readonly ActiveJob[], previous: number): number {
    if (this.isDeleting(dataset)) return 0;
    const [first, last] = [jobs[0], jobs.at(-1)];
    if (!first || !last) return previous;
    const shift = previous + 1 - first.job.label.ingestion;
    for (const active of jobs) {
      const { label } = active.job;
      active.job = { ...active.job, label: { ...label, ingestion: label.ingestion + shift } };
    }
    return last.job.label.ingestion + (last.count ?? 1) - 1;
  }

  remove(active: ActiveJob): void {
    this.jobs.splice(this.jobs.indexOf(active), 1);
    if (this.of(active.job.dataset).length === 0) this.mutex.delete(active.job.dataset);
  }

  /** Interrupts every job, and resolves when all have let go. */
  async stop(): Promise<void> {
    for (const { abort } of this.jobs) abort.abort();
    await Promise.all([...this.mutex.values()].map((mutex) => mutex.runExclusive(() => undefined)));
  }
}
