// A dry run is the ingestion itself, made in a sandbox. So its counts, warnings and refusals cannot differ from the real ones.
import {
  codesOf,
  type DryRun,
  formatDay,
  holdsFigures,
  type Metric,
  type Note,
  publicNameOf,
  range,
  strataColumnsOf,
  sumOf,
  textsOf,
  UnavailableError,
} from '@epistream/model';
import {
  type DatasetStatus,
  type IngestionLabel,
  LocationIndex,
  type ObservationLog,
  readDatasetStatus,
  readIngestions,
  statusAt,
  type Store,
} from '@epistream/store';
import { DatasetHead } from './dataset-head';
import type { IngestionPlan } from './plan';
import { type Delivery, Publisher } from './publisher';

const NAMES_SHOWN = 100;

/** A store that reads the real one and keeps its writes to itself, with a log that feeds only that. */
export interface Sandbox {
  readonly store: Store;
  readonly log: ObservationLog;
  /** The metric's default series over all places. `before` is undefined for a dataset that does not have it yet. */
  sample(metric: string, before: DatasetStatus | undefined, after: DatasetStatus): Promise<DryRun['sample']>;
}

export type OpenSandbox = (store: Store, partitions: number) => Sandbox;

export interface Trial {
  readonly dataset: string;
  readonly label: Omit<IngestionLabel, 'ingestion'>;
  readonly delivery: Omit<Delivery, 'onProgress'>;
  readonly signal: AbortSignal;
  /** What is to be said besides, of the circumstances. */
  readonly warnings: readonly Note[];
}

export function someNames(names: readonly string[]): { count: number; names: string[] } {
  return { count: names.length, names: names.slice(0, NAMES_SHOWN) };
}

function newAndMissing(inFile: readonly string[], stored: readonly string[]): DryRun['places'] {
  const [own, held] = [new Set(inFile), new Set(stored)];
  return {
    new: someNames([...own].filter((name) => !held.has(name))),
    missing: someNames([...held].filter((name) => !own.has(name))),
  };
}

function labelsOf(series: readonly Metric[]): string[] {
  return strataColumnsOf(series).flatMap(({ column, values }) => values.map((label) => `${column}=${label}`));
}

/** As the daily processor has it, whatever the others have yet to apply. */
async function settledStatus({ store, log }: Sandbox, dataset: string): Promise<DatasetStatus | undefined> {
  const status = await readDatasetStatus(store, { partitions: log.partitions, queue: [], sources: [] }, dataset);
  return status && statusAt(status, status.applied.daily);
}

/** Throws the refusal of a file that would be refused. */
export async function dryRun(sandbox: Sandbox, { dataset, delivery, signal, ...trial }: Trial): Promise<DryRun> {
  const { store, log } = sandbox;
  const before = await settledStatus(sandbox, dataset);
  const head = await DatasetHead.read(store, dataset, log.partitions);
  const label = { ...trial.label, ingestion: head.lastIngestion + 1 };
  let accepted: { last: number; plan: IngestionPlan } | undefined;
  const refusal = await new Publisher(store, log).publish(
    { dataset, label, signal, assertIntact: () => Promise.resolve() },
    {
      ...delivery,
      daysPerSecond: undefined,
      onAccepted: (last, plan) => Promise.resolve(void (accepted = { last, plan })),
      onProgress: () => undefined,
    },
  );
  if (refusal) throw refusal;

  const { last, plan } = accepted!;
  const after = await settledStatus(sandbox, dataset);
  const made = after ? await readIngestions(after, range(label.ingestion, last + 1)) : [];
  if (!after || made.length === 0) throw new UnavailableError(`dataset ${dataset} changed during the dry run`);
  const { added, revised, withdrawn, unchanged, warnings, warningCodes = [], suspect = false, reading } = made.at(-1)!;
  const [inFile, stored] = [plan.publication.metrics.filter(holdsFigures), plan.before.metrics];
  const places = (await LocationIndex.read(head.daily)).locations(plan.before.version);
  const held = new Set(stored.map(publicNameOf));
  const metric = after.applied.daily.schema.metrics.find(({ name }) =>
    inFile.some((one) => publicNameOf(one) === name),
  );
  return {
    dataset,
    dryRun: true,
    creates: stored.length === 0 && places.length === 0,
    replaces: plan.replaces || plan.anew,
    anew: plan.anew,
    suspect,
    added,
    revised,
    withdrawn,
    unchanged,
    ingestions: made.length,
    total: {
      added: sumOf(made, (one) => one.added),
      revised: sumOf(made, (one) => one.revised),
      withdrawn: sumOf(made, (one) => one.withdrawn),
    },
    places: newAndMissing(
      plan.publication.locations.map(({ location }) => location.id),
      places.map(({ id }) => id),
    ),
    metrics: newAndMissing(inFile.map(publicNameOf), [...held]),
    labels: newAndMissing(labelsOf(inFile), labelsOf(stored)),
    largestChanges: plan.comparison.largest.map(({ location, series, day, ...values }) => ({
      location,
      metric: series,
      date: formatDay(day),
      ...values,
    })),
    warnings: [...warnings, ...textsOf(trial.warnings)],
    warningCodes: [...warningCodes, ...codesOf(trial.warnings)],
    reading,
    sample: metric ? await sandbox.sample(metric.name, held.has(metric.name) ? before : undefined, after) : null,
  };
}
