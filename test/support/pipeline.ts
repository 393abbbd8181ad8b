// The real publisher, processors and queries over several partitions, with arrays where the topics would be.
import { MemoryStore } from '@epistream/adapters/memory';
import { Publisher } from '@epistream/ingestion';
import { byProcessor, parseDay, type ProcessorName, PROCESSORS, type Publication, range } from '@epistream/model';
import { DailyProcessor, TOPOLOGY } from '@epistream/processors';
import {
  type Addressed,
  type Change,
  type Observation,
  type ObservationLog,
  partitionOf,
  type Processor,
  type QueuedJob,
  readIngestions,
  readStatuses,
  scopes,
  type Store,
  Transaction,
} from '@epistream/store';
import { answer, collect, findQuery, parseRequest } from '@epistream/queries';

export const DATASET = 'test';

/** Null is a blank cell. */
type Figures = readonly (number | null)[];

export function runOf(firstDate: string, figures: Figures) {
  return { start: parseDay(firstDate)!, values: Float64Array.from(figures, (figure) => figure ?? NaN) };
}

function fileOf(kind, defaultMetric) {
  return (id: string, firstDate: string, figures: Figures, { metric = defaultMetric, ...facts } = {}): Publication => ({
    dataset: DATASET,
    metrics: [{ name: metric, kind }],
    locations: [
      {
        location: { id, country: id.split('/')[0], ...facts },
        reports: new Map([[metric, runOf(firstDate, figures)]]),
      },
    ],
    warnings: [],
  });
}

/** A file of one location's running totals of `cases`. */
export const totals = fileOf('cumulative', 'cases');
/** A file of one location's daily `doses`. */
export const dailyFigures = fileOf('daily', 'doses');

/** One file out of files that name different locations. */
export function together(...files: Publication[]): Publication {
  const metrics = new Map(files.flatMap((file) => file.metrics).map((metric) => [metric.name, metric]));
  return { ...files[0], metrics: [...metrics.values()], locations: files.flatMap(({ locations }) => locations) };
}

/** A pipeline that has applied these files, one ingestion each. */
export async function given(...files: Publication[]): Promise<Pipeline> {
  const pipeline = new Pipeline();
  for (const file of files) await pipeline.ingest(file);
  return pipeline;
}

export class Pipeline implements ObservationLog {
  /** By partition. A processor reads on from the offset that it has stored. */
  readonly observations: Observation[][];
  readonly changes: Change[][];
  readonly deadLetters: string[] = [];
  /** Processors that read nothing for now. */
  readonly stopped = new Set<ProcessorName>();
  private readonly publisher: Publisher;
  private queue: QueuedJob[] = [];
  private jobs = 0;
  private lastIngestion = 0;

  constructor(
    readonly partitions = 3,
    readonly store: Store = new MemoryStore(),
  ) {
    this.observations = range(0, partitions).map(() => []);
    this.changes = range(0, partitions).map(() => []);
    this.publisher = new Publisher(store, this);
  }

  /** Gives the ingestion as the API would describe it. */
  ingest(publication: Publication, { replace = false, published = undefined, ...delivery } = {}) {
    const read = async () => publication;
    const dated = (attempt) => ({ ...attempt, label: { ...attempt.label, published } });
    return this.run((attempt) =>
      this.publisher.publish(dated(attempt), { read, replace, onProgress() {}, ...delivery }),
    );
  }

  undo(ingestion?: number, wholeFile?: boolean) {
    return this.run((attempt) => this.publisher.undo(attempt, { ingestion, wholeFile }));
  }

  /** Writes one record as another producer would. Nothing reads it yet. */
  report(location: string, metric: string, date: string, value: number): void {
    const runs = new Map([[metric, runOf(date, [value])]]);
    this.observations[this.partitionOf(location)].push({ type: 'reports', dataset: DATASET, location, runs });
  }

  closeIngestion() {
    return this.run((attempt) => this.publisher.closeOutsideRecords(attempt));
  }

  async delete(): Promise<void> {
    await this.run((attempt) => this.publisher.delete(attempt), true);
    this.lastIngestion = 0;
  }

  partitionOf(location: string): number {
    return partitionOf(DATASET, location, this.partitions);
  }

  /** Undefined when there is no such dataset. */
  async status() {
    return (await readStatuses(this.store, { partitions: this.partitions, queue: this.queue, sources: [] })).get(
      DATASET,
    );
  }

  async query(name: string, options = {}, status = this.status()) {
    return collect(await answer((await status)!, parseRequest(findQuery(name), options)));
  }

  /** Rows as arrays. */
  async rows(name: string, options = {}) {
    return (await this.query(name, options)).data.map((row) => Object.values(row));
  }

  async values(location: string, options = {}) {
    return (await this.query('daily', { location, ...options })).data.map(({ value }) => value);
  }

  /** Lets every processor that is not stopped read all there is. */
  async drain(names: readonly ProcessorName[] = PROCESSORS): Promise<void> {
    for (const name of names.filter((other) => !this.stopped.has(other))) {
      for (const partition of range(0, this.partitions)) await this.consume(name, partition);
    }
  }

  /** A replica with nothing in memory. */
  replica(name: ProcessorName): Processor<unknown> {
    if (name === 'daily') return new DailyProcessor(this.partitions, (...args) => this.publishChange(...args));
    return TOPOLOGY[name]({ partitions: this.partitions });
  }

  open(name: ProcessorName, partition: number): Promise<Transaction> {
    return Transaction.open(this.store, scopes.partition(name, partition));
  }

  /** What a runtime does between batches. */
  async recover(name: ProcessorName, partition: number, processor = this.replica(name)): Promise<void> {
    const transaction = await this.open(name, partition);
    await processor.recover(
      transaction,
      partition,
      async () => transaction.offset >= this.topicOf(name)[partition].length,
    );
  }

  /** Hands a processor one batch of at most `most` messages, from where its transaction stands. */
  async consume(
    name: ProcessorName,
    partition: number,
    { most = Infinity, processor = this.replica(name), transaction = this.open(name, partition) } = {},
  ): Promise<void> {
    const opened = await transaction;
    const start = opened.offset;
    const messages = this.topicOf(name)[partition].slice(start, start + most);
    const entries = messages.map((message, i) => ({ message, offset: start + i }));
    const reject = async (rejections) => void this.deadLetters.push(...rejections.map(({ reason }) => reason));
    if (entries.length > 0)
      await processor.process(opened, { partition, entries, end: start + entries.length, reject });
  }

  async append(messages: readonly Addressed[]): Promise<void> {
    for (const { partition, message } of messages) this.observations[partition].push(message);
  }

  settle(): Promise<void> {
    return this.drain();
  }

  settleOwn(): Promise<void> {
    return this.settle();
  }

  async probe(): Promise<void> {}

  async lag(): Promise<Record<ProcessorName, number>> {
    const lag = byProcessor(() => 0);
    for (const name of PROCESSORS) {
      for (const [partition, messages] of this.topicOf(name).entries()) {
        lag[name] += messages.length - (await this.open(name, partition)).offset;
      }
    }
    return lag;
  }

  protected async publishChange(partition: number, change: Change): Promise<void> {
    const copy = (page) => ({ ...page, rows: page.rows.map((row) => ({ ...row, values: row.values.slice() })) });
    this.changes[partition].push({ ...change, values: change.values.map(copy) });
  }

  protected attempt(work: () => Promise<unknown>): Promise<unknown> {
    return work();
  }

  private topicOf(name: ProcessorName): unknown[][] {
    return name === 'daily' ? this.observations : this.changes;
  }

  protected async run(work, deletes = false) {
    const ingestion = deletes ? 0 : ++this.lastIngestion;
    const label = { job: `job-${++this.jobs}`, ingestion, source: 'test', acceptedAt: '2024-01-01T00:00:00.000Z' };
    this.queue = [{ ...label, dataset: DATASET, deletes, progress: { phase: 'queued', done: 0, total: 0 } }];
    const attempt = { dataset: DATASET, label, signal: new AbortController().signal, async assertIntact() {} };
    await this.attempt(() => work(attempt));
    this.queue = [];
    if (deletes) return undefined;
    const status = (await this.status())!;
    this.lastIngestion = Math.max(ingestion, status.lastIngestion);
    return (await readIngestions(status, [this.lastIngestion]))[0];
  }
}
