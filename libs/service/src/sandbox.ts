// Where a dry run's ingestion is made: the daily processor and the queries, over a store that forgets what is written.
import { DirectLog } from '@epistream/adapters/direct';
import { OverlayStore } from '@epistream/adapters/memory';
import type { Sandbox } from '@epistream/ingestion';
import { type DryRun, InputError, PERIODS, type QueryResult } from '@epistream/model';
import { answer, collect, findQuery, parseRequest } from '@epistream/queries';
import type { DatasetStatus, Store } from '@epistream/store';

/** Enough for a small chart. A longer series is given by a longer period. */
const MAX_POINTS = 400;

/** Undefined where the metric has no series over all places. */
async function seriesOf(status: DatasetStatus, metric: string, every?: string): Promise<QueryResult | undefined> {
  try {
    return await collect(await answer(status, parseRequest(findQuery('series'), { metric, every, by: 'world' })));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function sample(
  metric: string,
  before: DatasetStatus | undefined,
  after: DatasetStatus,
): Promise<DryRun['sample']> {
  let result = await seriesOf(after, metric);
  for (const every of PERIODS.slice(PERIODS.indexOf(result?.meta.period ?? 'day') + 1)) {
    if (result && result.data.length > MAX_POINTS) result = await seriesOf(after, metric, every);
  }
  if (!result) return null;
  const period = String(result.meta.options.every);
  const [was, is] = [before && (await seriesOf(before, metric, period)), result].map(
    (series) => new Map(series?.data.map(({ date, value }) => [date as string, value as number | null])),
  );
  const dates = [...new Set([...was!.keys(), ...is!.keys()])].sort().slice(-2 * MAX_POINTS);
  const points = dates.map((date) => ({ date, before: was!.get(date) ?? null, after: is!.get(date) ?? null }));
  return { metric, period, labels: result.meta.labels ?? [], notes: result.meta.notes, points };
}

export function openSandbox(real: Store, partitions: number): Sandbox {
  const store = new OverlayStore(real);
  return { store, log: new DirectLog(store, partitions, []), sample };
}
