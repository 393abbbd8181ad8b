import { countValues, groupBy, type Run } from '@epistream/model';
import { deriveValues } from '@epistream/statistics';
import type { YearValues } from '../messages';
import { tables } from '../storage/layout';
import { type Patch, readPatches, reportsAt } from '../storage/patch-log';
import type { Transaction } from '../storage/transaction';
import { disturbedYears, edgesToBytes, readEdges, surroundingsOf, withYears, type YearEdges } from './edges';
import { type MetricExtent, type Tally, widenExtent } from './state';

/** One metric of a version that is being closed. `extent` and `tally` are brought up to date in place. */
export interface ClosingMetric {
  readonly transaction: Transaction;
  readonly dataset: string;
  readonly version: number;
  readonly extent: MetricExtent;
  readonly tally: Tally;
}

export interface Series {
  readonly location: string;
  /** The years that were written to. */
  readonly years: readonly number[];
}

interface Reworked {
  readonly location: string;
  readonly edges: readonly YearEdges[];
  /** The reports of each year whose values have to be derived again. */
  readonly years: Map<number, Run>;
  readonly disturbed: readonly number[];
}

/** Gives, for each series in turn, the patches of each year asked for. */
async function readYears(
  { transaction, dataset, extent }: ClosingMetric,
  series: readonly Series[],
): Promise<Map<number, Patch[]>[]> {
  const found = series.map(() => new Map<number, Patch[]>());
  const wanted = series.flatMap(({ location, years }, index) => years.map((year) => ({ location, year, index })));
  const reads = [...groupBy(wanted, ({ year }) => year)].map(async ([year, blocks]) => {
    const locations = blocks.map(({ location }) => location);
    const logs = await transaction.read(tables.reports(dataset, year, extent.name), locations);
    blocks.forEach(({ index }, i) => found[index]!.set(year, readPatches(logs[i], year)));
  });
  await Promise.all(reads);
  return found;
}

/** Adds the differences to the counts, and says whether there were any. `after` covers every day of `before`. */
function tallyChanges(before: Run, after: Run, { tally, extent }: ClosingMetric): boolean {
  const shift = before.start - after.start;
  let kept = 0;
  let revised = 0;
  let withdrawn = 0;
  for (let i = 0; i < before.values.length; i++) {
    const old = before.values[i]!;
    const now = after.values[i + shift]!;
    if (Number.isNaN(old)) continue;
    if (Number.isNaN(now)) withdrawn++;
    else if (old === now) kept++;
    else revised++;
  }
  const added = countValues(after) - kept - revised;
  tally.added += added;
  tally.revised += revised;
  tally.withdrawn += withdrawn;
  extent.cells += added - withdrawn;
  return added + revised + withdrawn > 0;
}

function rework(
  closing: ClosingMetric,
  location: string,
  before: readonly YearEdges[],
  written: ReadonlyMap<number, Patch[]>,
): Reworked {
  const { transaction, dataset, version, extent } = closing;
  const years = new Map<number, Run>();
  for (const [year, patches] of written) {
    const reports = reportsAt(patches, version);
    if (tallyChanges(reportsAt(patches, version - 1), reports, closing)) years.set(year, reports);
  }
  const edges = withYears(before, years);
  transaction.put(tables.edges(dataset, extent.name), location, edgesToBytes(edges));
  extent.locations += Math.sign(edges.length) - Math.sign(before.length);
  widenExtent(extent, edges[0]?.firstDay ?? null, edges.at(-1)?.lastDay ?? null);
  const disturbed = extent.kind === 'cumulative' ? disturbedYears(before, edges) : [];
  return { location, edges, years, disturbed: disturbed.filter((year) => !years.has(year)) };
}

/** The daily values of every year that the version changed in these series, and each series' new edges. */
export async function deriveChanges(
  closing: ClosingMetric,
  series: readonly Series[],
): Promise<{ changes: YearValues[]; edges: [location: string, edges: readonly YearEdges[]][] }> {
  const { transaction, dataset, version, extent } = closing;
  const locations = series.map(({ location }) => location);
  const [storedEdges, written] = await Promise.all([
    transaction.read(tables.edges(dataset, extent.name), locations),
    readYears(closing, series),
  ]);
  const reworked = locations.map((location, i) => rework(closing, location, readEdges(storedEdges[i]), written[i]!));
  const disturbed = await readYears(
    closing,
    reworked.map(({ location, disturbed: years }) => ({ location, years })),
  );

  const changes = reworked.flatMap(({ location, edges, years }, i) => {
    for (const [year, patches] of disturbed[i]!) years.set(year, reportsAt(patches, version));
    return [...years]
      .sort((a, b) => a[0] - b[0])
      .map(([year, reports]): YearValues => {
        const values = deriveValues(reports, extent.kind, surroundingsOf(edges, year));
        return { location, metric: extent.name, year, values };
      });
  });
  return { changes, edges: reworked.map(({ location, edges }) => [location, edges]) };
}

/** After a withdrawal the first and last day may have moved inwards, which only a look at every series shows. */
export async function remeasureExtent(
  { transaction, dataset, extent }: ClosingMetric,
  reworked: ReadonlyMap<string, readonly YearEdges[]>,
): Promise<void> {
  const stored = await transaction.store.readAll(transaction.scope, tables.edges(dataset, extent.name));
  extent.firstDay = extent.lastDay = null;
  for (const location of new Set([...stored.keys(), ...reworked.keys()])) {
    const edges = reworked.get(location) ?? readEdges(stored.get(location));
    widenExtent(extent, edges[0]?.firstDay ?? null, edges.at(-1)?.lastDay ?? null);
  }
}
