import { randomUUID } from 'node:crypto';
import { existsSync, statfsSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { diskFull } from '@epistream/model';
import { checksumOfFile, flush, readJsonFile, writeJsonFile, writingTo } from './durable-files';
import { type Job, readJob, writeJob } from './job';
import { ReadMark } from './read-mark';

const LEAST_ROOM_BYTES = 256 * 1024;

/**
 * Accepted jobs on disk: `queue/JOB.json`, which never changes, `queue/JOB.data` for a file, and `queue/JOB.reads` once
 * reading has begun. A job exists once its JSON does. Files on their way in are kept in `incoming/`, which means nothing
 * after a restart.
 */
export class Spool {
  private readonly queue: string;
  private readonly incoming: string;

  constructor(private readonly folder: string) {
    this.queue = join(folder, 'queue');
    this.incoming = join(folder, 'incoming');
  }

  /** Clears what a crash left behind, and gives the jobs in order, with the id that this folder goes by. */
  async open(): Promise<{ id: string; jobs: Job[] }> {
    await rm(this.incoming, { recursive: true, force: true });
    await Promise.all([this.queue, this.incoming].map((folder) => mkdir(folder, { recursive: true })));
    const names = new Set(await readdir(this.queue));
    for (const name of names) {
      const hasJob = names.has(name.replace(/\.(data|reads)$/, '.json'));
      if (!hasJob || name.endsWith('.new')) await rm(join(this.queue, name));
    }
    return { id: await this.identity(), jobs: await this.jobs() };
  }

  /** Throws when the folder's disk has next to no room. Gives the bytes that are free. */
  assertRoom(): number {
    const { blocks, bavail, bsize } = statfsSync(this.folder);
    // Some network file systems give no figures.
    const free = blocks > 0 ? bavail * bsize : Infinity;
    if (free < LEAST_ROOM_BYTES) throw diskFull(this.folder);
    return free;
  }

  /** In order. It changes nothing, so another process may ask. */
  async jobs(): Promise<Job[]> {
    const jobs: Job[] = [];
    for (const name of existsSync(this.queue) ? await readdir(this.queue) : []) {
      const job = name.endsWith('.json') && (await readJob(join(this.queue, name)));
      if (job) jobs.push(this.located(job));
    }
    return jobs.sort((a, b) => a.sequence - b.sequence);
  }

  /** Throws if the job's file has changed on the disk since it was accepted. Only a job from `jobs` is checked. */
  async assertIntact(job: Job): Promise<void> {
    if (job.checksum === undefined) return;
    if ((await checksumOfFile(this.pathOf(job, 'data'))) === job.checksum) return;
    throw new Error("its copy in the ingestor's queue is damaged, and no longer matches its checksum");
  }

  /** Lends paths to save files at, and afterwards removes those that were not taken into the queue. */
  async receive<Result>(work: (newPath: () => string) => Promise<Result>): Promise<Result> {
    const paths: string[] = [];
    try {
      return await writingTo(this.folder, () => work(() => (paths[paths.length] = join(this.incoming, randomUUID()))));
    } finally {
      await Promise.all(paths.map((path) => rm(path, { force: true })));
    }
  }

  /** Makes the job durable. Its file must be at a path that `receive` has lent, and is moved from there. */
  async add(job: Job): Promise<Job> {
    const { task } = job;
    let checksum: number | undefined;
    if ('content' in task && task.content.kind === 'file') {
      [checksum] = await Promise.all([checksumOfFile(task.content.path), flush(task.content.path, 'file')]);
      await rename(task.content.path, this.pathOf(job, 'data'));
    }
    await writeJob(this.pathOf(job, 'json'), { ...job, checksum }).catch(async (error: unknown) => {
      await this.remove(job);
      throw error;
    });
    return this.located(job);
  }

  readMarkOf(job: Job): ReadMark {
    return new ReadMark(this.pathOf(job, 'reads'));
  }

  async remove(job: Job): Promise<void> {
    await rm(this.pathOf(job, 'json'), { force: true });
    await flush(this.queue, 'folder');
    await Promise.all((['data', 'reads'] as const).map((kind) => rm(this.pathOf(job, kind), { force: true })));
  }

  private pathOf({ label }: Job, extension: 'json' | 'data' | 'reads'): string {
    return join(this.queue, `${label.job}.${extension}`);
  }

  /** The stored path is not relied on, so that the folder can be moved. */
  private located(job: Job): Job {
    const { task } = job;
    if (!('content' in task) || task.content.kind !== 'file') return job;
    return { ...job, task: { ...task, content: { ...task.content, path: this.pathOf(job, 'data') } } };
  }

  private async identity(): Promise<string> {
    const path = join(this.folder, 'id.json');
    const id = await readJsonFile<string>(path);
    if (id !== undefined) return id;
    await writeJsonFile(path, randomUUID());
    return this.identity();
  }
}
