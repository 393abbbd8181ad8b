import { beforeDeadline, type DatasetSummary, Mutex, type ProcessorName } from '@epistream/model';
import {
  type DatasetStatus,
  holdsData,
  oldestUnapplied,
  readDeployedProcessors,
  readIngestorStatus,
  readSignalsStart,
  StatusFollower,
  type Store,
  summarise,
} from '@epistream/store';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

type Sample = readonly [labels: Record<string, string>, value: number];

/** Well inside a scrape's time-out, so that the counters come through an outage. */
const READ_TIMEOUT_MS = 3000;
const READY_TIMEOUT_MS = 2500;

/** The gauges of one scrape share one reading. */
function statusSource(store: Store): () => Promise<DatasetStatus[]> {
  const mutex = new Mutex();
  let follower: StatusFollower | undefined;
  let statuses: DatasetStatus[] = [];
  const read = async (): Promise<void> => {
    const ingestorStatus = await readIngestorStatus(store);
    statuses = [];
    if (!ingestorStatus) return;
    const { partitions } = ingestorStatus;
    if (follower?.partitions !== partitions) follower = new StatusFollower(store, partitions);
    statuses = [...(await follower.read(ingestorStatus)).values()];
  };
  return () => mutex.share('read', read).then(() => statuses);
}

/** One service's Prometheus metrics. docs/operations.md lists them. */
export class Metrics {
  readonly registry = new Registry();
  private readonly aboutData = new Set<string>();
  readonly records = this.counter('records_applied_total', 'Records that this process has applied');
  readonly deadLetters = this.counter('dead_letters_total', 'Records that this process has set aside');
  readonly forwarded = this.counter(
    'records_forwarded_total',
    'Records that this process has sent on to their partition',
  );
  readonly ingestions = this.counter('ingestions_total', 'Ingestions that this process has finished', ['outcome']);
  readonly requests = new Histogram({
    name: 'epistream_http_request_duration_seconds',
    help: 'Time taken to answer',
    labelNames: ['route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [this.registry],
  });

  constructor(store: Store, lag: () => Promise<Record<ProcessorName, number>>, assertReady: () => Promise<void>) {
    // The default resolution of the event loop's monitor would wake an idle process a hundred times a second.
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 200 });
    // An alert on an increase needs the series to be there beforehand.
    for (const outcome of ['published', 'refused']) this.ingestions.inc({ outcome }, 0);
    this.gauge('lag_records', 'Records that a processor has yet to read', ['processor'], async () => {
      const [lags, deployed] = await Promise.all([lag(), readDeployedProcessors(store)]);
      return deployed.map((processor) => [{ processor }, lags[processor]]);
    });
    this.gauge('ready', '1 while /readyz answers 200', [], async () => {
      const check = beforeDeadline(assertReady(), READY_TIMEOUT_MS, 'the check took too long');
      return [
        [
          {},
          await check.then(
            () => 1,
            () => 0,
          ),
        ],
      ];
    });
    this.describeDatasets(store);
    this.describeSources(store);
  }

  /** For a scraper that may not read: the metrics of the service itself, and none that names a dataset or a source. */
  async withoutData(): Promise<string> {
    const names = this.registry.getMetricsAsArray().flatMap(({ name }) => (this.aboutData.has(name) ? [] : name));
    const texts = await Promise.all(names.map((name) => this.registry.getSingleMetricAsString(name)));
    return `# The metrics of datasets and sources need EPISTREAM_READ_TOKEN.\n${texts.join('\n\n')}\n`;
  }

  /** Read at each scrape. While it cannot be read it has no samples, rather than old ones. */
  gauge(name: string, help: string, labelNames: string[], read: () => Promise<Sample[]> | Sample[]): void {
    if (labelNames.includes('dataset') || labelNames.includes('source')) this.aboutData.add(`epistream_${name}`);
    const gauge: Gauge = new Gauge({
      name: `epistream_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      async collect(): Promise<void> {
        const reading = Promise.resolve().then(read);
        const samples = await beforeDeadline(reading, READ_TIMEOUT_MS, `${name} took too long`).catch(() => []);
        gauge.reset();
        for (const [labels, value] of samples) gauge.set(labels, value);
      },
    });
  }

  private counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `epistream_${name}`, help, labelNames, registers: [this.registry] });
  }

  private describeDatasets(store: Store): void {
    const readStatuses = statusSource(store);
    const each = (measure: (dataset: DatasetSummary) => number | null) => async (): Promise<Sample[]> => {
      const statuses = await readStatuses();
      return statuses.filter(holdsData).flatMap((status): Sample[] => {
        const value = measure(summarise(status));
        return value === null ? [] : [[{ dataset: status.id }, value]];
      });
    };
    const age = (time: string | null): number | null => (time === null ? null : (Date.now() - Date.parse(time)) / 1000);
    const labels = ['dataset'];
    this.gauge(
      'unapplied_age_seconds',
      'Time since the oldest ingestion that is not applied was accepted',
      labels,
      async () => {
        const statuses = await readStatuses();
        return Promise.all(
          statuses.map(async (status): Promise<Sample> => [
            { dataset: status.id },
            age(await oldestUnapplied(status)) ?? 0,
          ]),
        );
      },
    );
    this.gauge('lost_ingestions', 'Ingestions of which the log has lost a part', labels, async () =>
      (await readStatuses()).map(({ id, loss }) => [{ dataset: id }, loss ? loss.lastKnown - loss.lastWhole : 0]),
    );
    this.gauge(
      'data_age_seconds',
      "Time since the start of the dataset's last day",
      labels,
      each(({ lastDate }) => age(lastDate)),
    );
    this.gauge(
      'ingestion_age_seconds',
      'Time since the latest ingestion',
      labels,
      each(({ updatedAt }) => age(updatedAt)),
    );
    this.gauge(
      'signals_behind_ingestions',
      'Ingestions that are applied, and that the signals processor has yet to reach',
      labels,
      async () =>
        (await readSignalsStart(store))
          ? each(({ ingestion, services }) => Math.max(0, ingestion - services.signals))()
          : [],
    );
    this.gauge(
      'dataset_cells',
      'Cells stored',
      labels,
      each(({ cells }) => cells),
    );
  }

  private describeSources(store: Store): void {
    const each = (field: 'failures' | 'stale') => async (): Promise<Sample[]> =>
      ((await readIngestorStatus(store))?.sources ?? []).map((status) => [
        { source: status.source },
        Number(status[field]),
      ]);
    this.gauge('source_failures', 'Failed attempts since the last success', ['source'], each('failures'));
    this.gauge('source_stale', '1 when the source has brought nothing new for too long', ['source'], each('stale'));
  }
}
