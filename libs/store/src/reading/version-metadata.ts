import {
  compareText,
  EMPTY_SCHEMA,
  holdsFigures,
  isSummarised,
  type Metric,
  publicNameOf,
  resolveSeries,
  type Schema,
  sumOf,
} from '@epistream/model';
import { bytesToJson } from '../format/bytes';
import {
  type CellChanges,
  type DailyState,
  emptyPartitionMetadata,
  type MetricExtent,
  type PartitionMetadata,
} from '../format/daily-state';
import { Extents, noExtent, widenExtent } from '../format/extents';
import { readJson } from '../format/json-tables';
import { tables } from '../format/layout';
import { readNumberedRows } from '../format/numbered-rows';
import { definitionAt, readDefinition, vanished } from '../format/stored-definitions';
import type { Defining } from '../ports/messages';
import { correctedSchema } from './corrected-schema';
import { type Holding, seriesOfAll, withSettledWeeks } from './holdings';
import type { PartitionedDataset } from './partitioned-dataset';

/** A sum of parts that is stored as a series of its own. `key` is what `keyOfSum` gives for it. */
export interface SumExtent extends MetricExtent {
  readonly key: string;
}

/** What a version's partitions say of it apart from its series, added up. */
export type VersionFacts = Readonly<Omit<PartitionMetadata, 'definition' | 'extents' | 'weekEnds'>> & {
  readonly version: number;
};

/** What a whole dataset held at one version. Only a later correction of its schema changes it. */
export type VersionMetadata = VersionFacts & {
  readonly schema: Schema;
  /** The series that hold figures, in the order of the schema's metrics. */
  readonly metrics: readonly MetricExtent[];
  /** The companions that mark withheld counts. */
  readonly withheld: readonly MetricExtent[];
  readonly sums: readonly SumExtent[];
};

export function emptyVersionMetadata(version: number): VersionMetadata {
  return { ...emptyPartitionMetadata(), version, schema: EMPTY_SCHEMA, metrics: [], withheld: [], sums: [] };
}

function addFacts(partitions: readonly PartitionMetadata[], version: number): VersionFacts {
  const { definition, extents, weekEnds, ...first } = partitions[0]!;
  const total = (count: keyof CellChanges): number => sumOf(partitions, ({ tally }) => tally[count]);
  return {
    ...first,
    version,
    locations: sumOf(partitions, ({ locations }) => locations),
    attributes: [...new Set(partitions.flatMap(({ attributes }) => attributes))].sort(compareText),
    tally: {
      added: total('added'),
      revised: total('revised'),
      withdrawn: total('withdrawn'),
      received: total('received'),
    },
  };
}

/** The rollups have a series' summaries only if every partition sends them its values. */
function addExtents(series: Metric, holdings: readonly Holding[]): MetricExtent {
  const merged: { -readonly [Key in keyof MetricExtent]: MetricExtent[Key] } = { ...series, ...noExtent() };
  for (const holding of holdings) {
    const ordinal = holding.definition.ordinalOf(series.name);
    const own = ordinal === undefined ? undefined : withSettledWeeks(holding.definition.at(ordinal), holding.holds);
    if (!own || !isSummarised(own)) merged.summarised = false;
    if (own?.weekEnds) merged.weekEnds ??= own.weekEnds;
    const extent = own && holding.extents.get(ordinal!);
    if (!extent) continue;
    merged.cells += extent.cells;
    merged.locations += extent.locations;
    widenExtent(merged, extent.firstDay, extent.lastDay);
  }
  return merged;
}

/** It keeps the order in which one metric's strata came. */
export function inSchemaOrder<Series extends Metric>(series: readonly Series[], schema: Schema): Series[] {
  const ranks = new Map(schema.metrics.map(({ name }, rank) => [name, rank]));
  const rankOf = (one: Series): number => ranks.get(publicNameOf(one)) ?? ranks.size;
  return series.toSorted((a, b) => rankOf(a) - rankOf(b));
}

function addHoldings(holdings: readonly Holding[], version: number): VersionMetadata {
  const { definition } = holdings[0]!;
  const series = seriesOfAll(holdings).map((one) => addExtents(one, holdings));
  const sums = definition.sums.filter(({ series: { name }, key }) =>
    holdings.every(
      (other) =>
        other.definition === definition ||
        other.definition.sums.some((one) => one.key === key && one.series.name === name),
    ),
  );
  return {
    ...addFacts(
      holdings.map(({ holds }) => holds),
      version,
    ),
    schema: definition.schema,
    metrics: inSchemaOrder(series.filter(holdsFigures), definition.schema),
    withheld: series.filter((one) => !holdsFigures(one)),
    sums: sums.map(({ series: { name }, key }) => ({
      ...addExtents(definition.at(definition.ordinalOf(name)!), holdings),
      key,
    })),
  };
}

/** By partition, then by version. */
function readPartitionMetadata(daily: PartitionedDataset, versions: readonly number[]): Promise<PartitionMetadata[][]> {
  const read = async (scope: string): Promise<PartitionMetadata[]> =>
    (await readNumberedRows(daily.store, scope, tables.partitionMetadata(daily.dataset), versions)).map((row) => {
      if (!row) throw vanished(daily.dataset);
      return bytesToJson<PartitionMetadata>(row);
    });
  return Promise.all(daily.scopes.map(read));
}

/** Its cost does not grow with the dataset's strata. Every partition must have closed the versions. */
export async function readVersionFacts(
  daily: PartitionedDataset,
  versions: readonly number[],
): Promise<VersionFacts[]> {
  if (versions.length === 0) return [];
  const byPartition = await readPartitionMetadata(daily, versions);
  return versions.map((version, i) =>
    addFacts(
      byPartition.map((own) => own[i]!),
      version,
    ),
  );
}

/** What the dataset held at each version, with the meaning that it had then, which the version's results have too. */
export async function readUncorrectedMetadata(
  daily: PartitionedDataset,
  versions: readonly number[],
): Promise<VersionMetadata[]> {
  const { store, dataset, scopes } = daily;
  const reads = (await readPartitionMetadata(daily, versions)).map(async (own, partition): Promise<Holding[]> => {
    const marks = own.map(({ extents }, i) => ({ version: versions[i]!, mark: extents }));
    const extents = await Extents.read(store, scopes[partition]!, dataset, marks);
    if (!extents) throw vanished(dataset);
    // Each definition begins with all the earlier ones, so only the last has to be read.
    const last = own[versions.indexOf(versions.reduce((a, b) => Math.max(a, b), 0))];
    const latest = await readDefinition(store, scopes[partition]!, dataset, last?.definition);
    return own.map((holds, i) => ({ holds, definition: definitionAt(latest, versions[i]!), extents: extents[i]! }));
  });
  const byPartition = await Promise.all(reads);
  return versions.map((version, i) =>
    addHoldings(
      byPartition.map((own) => own[i]!),
      version,
    ),
  );
}

/** No stored sum or summary was made with the corrected meaning, so none may be read. */
function withSchema(metadata: VersionMetadata, schema: Schema): VersionMetadata {
  const metrics = metadata.metrics.map((series): MetricExtent => {
    const { cells, locations, firstDay, lastDay } = series;
    return { ...resolveSeries(schema, series), summarised: false, cells, locations, firstDay, lastDay };
  });
  return { ...metadata, schema, metrics: inSchemaOrder(metrics, schema), sums: [] };
}

/** What the dataset held at each version, in the light of every correction since. Every partition must have closed them. */
export async function readVersionMetadata(
  daily: PartitionedDataset,
  versions: readonly number[],
): Promise<VersionMetadata[]> {
  if (versions.length === 0) return [];
  const { store, dataset, scopes } = daily;
  const [stored, state] = await Promise.all([
    readUncorrectedMetadata(daily, versions),
    readJson<DailyState>(store, scopes[0]!, tables.datasets, dataset),
  ]);
  if (!state) throw vanished(dataset);
  const latest = definitionAt(await readDefinition(store, scopes[0]!, dataset, state.holds.definition), state.version);
  return stored.map((metadata) => {
    const later = latest.entries.filter(({ version }) => version > metadata.version);
    const schema = correctedSchema(metadata.schema, later);
    return schema === metadata.schema ? metadata : withSchema(metadata, schema);
  });
}

/**
 * Every message that has defined the dataset, with the version that it belongs to, in order. Sent again, they give the
 * same series and schemas. It includes those of the open version.
 */
export async function readDefining(daily: PartitionedDataset): Promise<{ version: number; message: Defining }[]> {
  const { store, dataset, scopes } = daily;
  const definitions = await Promise.all(
    (await daily.states<DailyState>()).map((state, i) =>
      readDefinition(store, scopes[i]!, dataset, state?.holds.definition),
    ),
  );
  const [first] = definitions;
  const all = definitions.flatMap((definition, partition) =>
    partition > 0 && definition === first
      ? []
      : definition.entries.flatMap(({ version, change }): { version: number; message: Defining }[] => {
          if (change.type === 'upkeep') return [];
          // The others differ from the first only in the strata that their own records have declared.
          return partition === 0 || (change.type === 'metrics' && change.isByRecord)
            ? [{ version, message: change }]
            : [];
        }),
  );
  return all.sort((a, b) => a.version - b.version);
}

/** The first and last day of any of the metrics; null when they have no cell. */
export function daySpanOf(
  metrics: readonly Pick<MetricExtent, 'firstDay' | 'lastDay'>[],
): Pick<MetricExtent, 'firstDay' | 'lastDay'> {
  const span = { firstDay: null, lastDay: null };
  for (const { firstDay, lastDay } of metrics) widenExtent(span, firstDay, lastDay);
  return span;
}
