// From format 2 to format 3. Format 2 gave each series tables of its own, and repeated every series in every version's
// metadata. No patch is rewritten, and what the rollups have made stays as it is.
import { type Metric, periodOf, range } from '@epistream/model';
import { bytesToJson } from '../format/bytes';
import type { DailyState, PartitionMetadata } from '../format/daily-state';
import { entryAfter } from '../format/definition';
import { toggledInDigest } from '../format/description-log';
import { type Extent, Extents } from '../format/extents';
import { readAllJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import { readRows, rowsToBytes } from '../format/pages';
import type { RollupState } from '../format/rollup-state';
import { putDefinition, readDefinition } from '../format/stored-definitions';
import type { Transaction } from '../ports/transaction';
import type { Migration } from './migration';

/** A step ends with the series at which it has moved this much, or after so many versions. */
const STEP_BYTES = 16 * 1024 * 1024;
const STEP_VERSIONS = 1000;

type OldMetadata = PartitionMetadata & { readonly metrics: readonly (Metric & Extent)[] };
type OldState = DailyState & { readonly holds: OldMetadata };

/** The datasets are taken in name order. Of each, first the series are moved, then the versions, and last the state. */
interface Cursor extends Pick<PartitionMetadata, 'definition' | 'extents'> {
  readonly dataset: number;
  readonly series: number;
  readonly versions: number;
}

/** Format 2 left a daily series' first report out of each year's bounds. It is found when a new meaning needs it. */
function withFiveFields(bytes: Uint8Array): Uint8Array {
  const widened = (row: Float64Array): Float64Array =>
    Float64Array.from(range(0, row.length / 4).flatMap((year) => [...row.subarray(4 * year, 4 * year + 4), NaN]));
  return rowsToBytes(readRows(bytes).map((row) => row && widened(row)));
}

/** Gives how many bytes it has moved. */
async function moveSeries(
  transaction: Transaction,
  dataset: string,
  series: Metric,
  { years }: OldState,
): Promise<number> {
  let moved = 0;
  const move = async (from: string, to: string, convert = (bytes: Uint8Array): Uint8Array => bytes): Promise<void> => {
    const rows = await transaction.store.readAll(transaction.scope, from);
    for (const [field, bytes] of rows) {
      transaction.put(to, `${field}\t${series.name}`, convert(bytes));
      moved += bytes.length;
    }
    if (rows.size > 0) transaction.drop(from);
  };
  await Promise.all([
    move(
      `${dataset}/edges/${series.name}`,
      tables.yearBounds(dataset),
      periodOf(series) === 'day' ? withFiveFields : undefined,
    ),
    ...range(years?.[0] ?? 0, years ? years[1] + 1 : 0).map((year) =>
      move(`${dataset}/reports/${year}/${series.name}`, tables.reports(dataset, year)),
    ),
  ]);
  return moved;
}

/** Turns the metadata of consecutive versions into format 3's, going on from what the cursor names. */
async function convertMetadata(
  transaction: Transaction,
  dataset: string,
  cursor: Cursor,
  versions: readonly (readonly [version: number, old: OldMetadata])[],
): Promise<PartitionMetadata[]> {
  const { store, scope } = transaction;
  let definition = await readDefinition(store, scope, dataset, cursor.definition);
  const [extents] = (await Extents.read(store, scope, dataset, [{ version: Infinity, mark: cursor.extents }]))!;
  const converted = versions.map(([version, { metrics, ...rest }]): PartitionMetadata => {
    const added = metrics
      .filter(({ name }) => !definition.find(name))
      .map(({ cells, locations, firstDay, lastDay, ...series }): Metric => series);
    if (added.length > 0) {
      const change = { type: 'metrics', metrics: added, generated: rest.generated } as const;
      definition = definition.extended([entryAfter(definition.mark, version, change)]);
    }
    const settled = metrics.filter(({ name, weekEnds }) => weekEnds && !definition.find(name)!.weekEnds);
    for (const { name, cells, locations, firstDay, lastDay } of metrics) {
      extents!.set(definition.ordinalOf(name)!, { cells, locations, firstDay, lastDay });
    }
    return {
      ...rest,
      definition: definition.mark,
      extents: extents!.put(transaction, dataset, version),
      ...(settled.length > 0 && {
        weekEnds: Object.fromEntries(settled.map(({ name, weekEnds }) => [name, weekEnds!])),
      }),
    };
  });
  putDefinition(transaction, dataset, definition, cursor.definition);
  return converted;
}

async function stepOfDaily(transaction: Transaction, cursor: Cursor): Promise<Cursor | undefined> {
  const dataset = (await transaction.store.fields(transaction.scope, tables.datasets)).sort()[cursor.dataset];
  if (dataset === undefined) return undefined;
  const state = (await transaction.readJson<OldState>(tables.datasets, dataset))!;
  const { metrics } = state.holds;

  if (cursor.series < metrics.length) {
    let { series } = cursor;
    for (let moved = 0; series < metrics.length && moved < STEP_BYTES; series++) {
      moved += await moveSeries(transaction, dataset, metrics[series]!, state);
    }
    return { ...cursor, series };
  }

  const first = state.since + 1 + cursor.versions;
  const versions = range(first, Math.min(first + STEP_VERSIONS, state.version + 1));
  if (versions.length > 0) {
    const table = tables.partitionMetadata(dataset);
    const rows = await transaction.read(table, versions.map(String));
    const old = versions.map((version, i) => [version, bytesToJson<OldMetadata>(rows[i]!)] as const);
    const converted = await convertMetadata(transaction, dataset, cursor, old);
    converted.forEach((metadata, i) => transaction.putJson(table, String(versions[i]), metadata));
    const { definition, extents } = converted.at(-1)!;
    return { ...cursor, versions: cursor.versions + versions.length, definition, extents };
  }

  // The open version may have declared series, but has changed no extent.
  const [holds] = await convertMetadata(transaction, dataset, cursor, [[state.version + 1, state.holds]]);
  const descriptions = toggledInDigest(
    undefined,
    await transaction.store.readAll(transaction.scope, tables.descriptions(dataset)),
  );
  transaction.putJson(tables.datasets, dataset, { ...state, descriptions, holds });
  return { dataset: cursor.dataset + 1, series: 0, versions: 0 };
}

/** A version is now cut into other parts, so a rollup that is halfway through one takes it again from the start. */
async function restartOpenVersions(transaction: Transaction): Promise<undefined> {
  for (const [dataset, state] of await readAllJson<RollupState>(
    transaction.store,
    transaction.scope,
    tables.datasets,
  )) {
    if (state.nextPart > 0) transaction.putJson(tables.datasets, dataset, { ...state, nextPart: 0 });
  }
  return undefined;
}

export const shareTables: Migration = {
  title: 'every dataset is getting a schema, and its series one set of tables',

  async scopes(store, partitions) {
    const all = (['daily', 'weekly', 'monthly'] as const).flatMap((name) => scopes.partitions(name, partitions));
    const heads = await Promise.all(all.map((scope) => store.head(scope)));
    return all.filter((_, i) => heads[i] !== undefined);
  },

  async step(transaction, cursor) {
    if (scopes.processorOf(transaction.scope) !== 'daily') return restartOpenVersions(transaction);
    const from = cursor === undefined ? { dataset: 0, series: 0, versions: 0 } : (JSON.parse(cursor) as Cursor);
    const next = await stepOfDaily(transaction, from);
    return next && JSON.stringify(next);
  },
};
