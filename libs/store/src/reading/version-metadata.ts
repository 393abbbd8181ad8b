import {
  compareText,
  EMPTY_SCHEMA,
  groupBy,
  holdsFigures,
  type Schema,
  sumOf,
  UnavailableError,
} from '@epistream/model';
import { bytesToJson } from '../format/bytes';
import {
  type CellChanges,
  emptyPartitionMetadata,
  type MetricExtent,
  type PartitionMetadata,
  widenExtent,
} from '../format/daily-state';
import { tables } from '../format/layout';
import { readNumberedRows } from '../format/numbered-rows';
import { impliedSchema } from '../migrations/implied/implied-schema';
import type { PartitionedDataset } from './partitioned-dataset';

/** What a whole dataset held at one version: its partitions' metadata added up. It never changes. */
export type VersionMetadata = Readonly<PartitionMetadata> & {
  readonly version: number;
  readonly schema: Schema;
  /** The companions that mark withheld counts. `metrics` has only the series that hold figures. */
  readonly withheld: readonly MetricExtent[];
};

export function emptyVersionMetadata(version: number): VersionMetadata {
  return { ...emptyPartitionMetadata(), version, schema: EMPTY_SCHEMA, withheld: [] };
}

export function vanished(dataset: string): UnavailableError {
  return new UnavailableError(`dataset ${dataset} was deleted, or its state was lost, while it was being read`);
}

function mergePartitions(partitionMetadata: readonly PartitionMetadata[], version: number): VersionMetadata {
  const first = partitionMetadata[0]!;
  const byName = groupBy(
    partitionMetadata.flatMap((partition) => partition.metrics),
    ({ name }) => name,
  );
  const metrics = first.metrics
    .filter(({ name }) => !first.removed?.includes(name))
    .map((declared): MetricExtent => {
      const parts = byName.get(declared.name)!;
      const cells = sumOf(parts, (part) => part.cells);
      const merged = {
        ...(parts.find(({ weekEnds }) => weekEnds) ?? declared),
        cells,
        locations: sumOf(parts, (part) => part.locations),
        firstDay: null,
        lastDay: null,
      };
      for (const { firstDay, lastDay } of parts) widenExtent(merged, firstDay, lastDay);
      return merged;
    });
  const total = (count: keyof CellChanges): number => sumOf(partitionMetadata, ({ tally }) => tally[count]);
  return {
    ...first,
    version,
    schema: first.schema ?? impliedSchema(metrics),
    metrics: metrics.filter(holdsFigures),
    withheld: metrics.filter((series) => !holdsFigures(series)),
    locations: sumOf(partitionMetadata, ({ locations }) => locations),
    attributes: [...new Set(partitionMetadata.flatMap(({ attributes }) => attributes))].sort(compareText),
    tally: {
      added: total('added'),
      revised: total('revised'),
      withdrawn: total('withdrawn'),
      received: total('received'),
    },
  };
}

/** Reads what the dataset held at each version. Every partition must have closed them all. */
export async function readVersionMetadata(
  daily: PartitionedDataset,
  versions: readonly number[],
): Promise<VersionMetadata[]> {
  const table = tables.partitionMetadata(daily.dataset);
  const byPartition = await Promise.all(
    daily.scopes.map((scope) => readNumberedRows(daily.store, scope, table, versions)),
  );
  return versions.map((version, i) => {
    const partitionMetadata = byPartition.map((rows) => {
      if (!rows[i]) throw vanished(daily.dataset);
      return bytesToJson<PartitionMetadata>(rows[i]);
    });
    return mergePartitions(partitionMetadata, version);
  });
}

/** The first and last day of any of the metrics; null when they have no cell. */
export function daySpanOf(metrics: readonly MetricExtent[]): Pick<MetricExtent, 'firstDay' | 'lastDay'> {
  const span = { firstDay: null, lastDay: null };
  for (const { firstDay, lastDay } of metrics) widenExtent(span, firstDay, lastDay);
  return span;
}
