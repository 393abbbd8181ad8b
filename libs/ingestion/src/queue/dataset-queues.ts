import { getOrCreate, type IngestionProgress, Mutex } from '@epistream/model';
import type { DailyState, QueuedJob } from '@epistream/store';
import type { Job } from './job';
import type { Outcome } from './outcome';

export interface ActiveJob {
  job: Job;
  /** Aborted on shutdown, and when a deletion makes the job pointless. */
  readonly abort: AbortController;
  progress: IngestionProgress;
  readonly finished: Promise<Outcome>;
}

export function describeActive({ job: { label, dataset, task }, progress }: ActiveJob): QueuedJob {
  return { ...label, dataset, deletes: task.kind === 'delete', progress };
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
      finished: getOrCreate(this.mutex, job.dataset, () => new Mutex()).runExclusive(() => run(active)),
    };
    this.jobs.push(active);
    return active;
  }

  /** Gives the jobs after the one that ended last the numbers that follow. Returns the highest number now in use. */
  renumber(dataset: string, { lastJob, lastIngestion }: Pick<DailyState, 'lastJob' | 'lastIngestion'>): number {
    if (this.isDeleting(dataset)) return 0;
    const jobs = this.of(dataset);
    let ingestion = lastIngestion;
    for (const active of jobs.slice(jobs.findIndex(({ job }) => job.label.job === lastJob) + 1)) {
      active.job = { ...active.job, label: { ...active.job.label, ingestion: ++ingestion } };
    }
    return ingestion;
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
