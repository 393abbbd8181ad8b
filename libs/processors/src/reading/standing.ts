import { compareText, sumOf, UnavailableError } from '@epistream/model';
import { emptyReceipt, type MetricExtent, type Receipt, type Tally, widenExtent } from '../daily/state';
import { bytesToJson } from '../storage/bytes';
import { tables } from '../storage/layout';
import type { PartitionedDataset } from '../storage/partitioned';

/** What a whole dataset held at one version. It never changes. */
export type Standing = Readonly<Receipt> & { readonly version: number };

export function emptyStanding(version: number): Standing {
  return { ...emptyReceipt(), version };
}

export function vanished(dataset: string): UnavailableError {
  return new UnavailableError(`dataset ${dataset} was deleted, or its state was lost, while it was being read`);
}

function mergeReceipts(receipts: readonly Receipt[], version: number): Standing {
  const first = receipts[0]!;
  const metrics = first.metrics.map(({ name, kind }): MetricExtent => {
    const parts = receipts.flatMap((receipt) => receipt.metrics.filter((metric) => metric.name === name));
    const cells = sumOf(parts, (part) => part.cells);
    const merged = {
      name,
      kind,
      cells,
      locations: sumOf(parts, (part) => part.locations),
      firstDay: null,
      lastDay: null,
    };
    for (const { firstDay, lastDay } of parts) widenExtent(merged, firstDay, lastDay);
    return merged;
  });
  const total = (count: keyof Tally): number => sumOf(receipts, ({ tally }) => tally[count]);
  return {
    ...first,
    version,
    metrics,
    locations: sumOf(receipts, ({ locations }) => locations),
    attributes: [...new Set(receipts.flatMap(({ attributes }) => attributes))].sort(compareText),
    tally: {
      added: total('added'),
      revised: total('revised'),
      withdrawn: total('withdrawn'),
      received: total('received'),
    },
  };
}

/** Every partition must have closed these versions. */
export async function readStandings(daily: PartitionedDataset, versions: readonly number[]): Promise<Standing[]> {
  const table = tables.receipts(daily.dataset);
  const byPartition = await Promise.all(
    daily.scopes.map((scope) => daily.store.read(scope, table, versions.map(String))),
  );
  return versions.map((version, i) => {
    const receipts = byPartition.map((rows) => {
      if (!rows[i]) throw vanished(daily.dataset);
      return bytesToJson<Receipt>(rows[i]);
    });
    return mergeReceipts(receipts, version);
  });
}

/** The first and last day of any of the metrics; null when they have no cell. */
export function daySpanOf(metrics: readonly MetricExtent[]): Pick<MetricExtent, 'firstDay' | 'lastDay'> {
  const span = { firstDay: null, lastDay: null };
  for (const { firstDay, lastDay } of metrics) widenExtent(span, firstDay, lastDay);
  return span;
}
