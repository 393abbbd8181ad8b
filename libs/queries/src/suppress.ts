// Option `suppress`: finds the sums that an answer's rows make among themselves, and blanks figures to fit.
import {
  breakdownsOf,
  cellsToSuppress,
  countOf,
  type Day,
  type Dimension,
  disjointLabels,
  type Equality,
  finerBandsOf,
  getOrCreate,
  groupBy,
  isTotalOf,
  type Labels,
  noteOf,
} from '@epistream/model';
import { aggregatesOf } from './aggregates';
import type { Area } from './areas';
import type { View } from './view';

/** One area's counts by period, and what is to be blanked. */
export interface CountedArea {
  readonly area: Area;
  /** What each value is, or is derived from. */
  readonly counts: Float64Array;
  /** The running total of the counts, where the answer shows one or a figure derived from it. */
  readonly totals: Float64Array | undefined;
  /** 1 for each period whose count is hidden. It may begin with those that another small count gives away. */
  readonly hidden: Uint8Array;
  readonly hiddenTotals: Uint8Array;
}

/** The counts behind one query's rows. Its rows are made only after they have been gone through. */
export interface CountedTable {
  /** The least count that may be shown. */
  readonly least: number;
  /** The periods on which the rows depend, by their last days. Any other is undefined. */
  readonly dates: readonly (Day | undefined)[];
  readonly areas: readonly CountedArea[];
  /** The dimension over which the values are shares, which add up to a known whole. */
  readonly sharedOver: string | undefined;
}

/** One area under one combination of labels. */
interface Line extends CountedArea {
  readonly labels: Labels;
  readonly table: CountedTable;
  readonly periods: ReadonlyMap<Day | undefined, number>;
}

/** The sums among lines that differ only in their label of one dimension. */
function equalitiesOver(
  dimension: Dimension,
  byLabel: ReadonlyMap<string, number>,
  hasKnownWhole: boolean,
): Equality[] {
  const labels = [...byLabel.keys()];
  const cells = (own: readonly string[]): number[] => own.flatMap((label) => byLabel.get(label) ?? []);
  const parts = labels.filter((label) => !isTotalOf(dimension, label));
  const totals = labels.filter((label) => isTotalOf(dimension, label)).map((label) => cells([label]));
  const sums =
    parts.length > 0 ? breakdownsOf(dimension, parts).map((own) => cells(disjointLabels(dimension, own))) : [];
  const [whole, ...same] = [...(hasKnownWhole ? [[]] : []), ...totals, ...sums];
  const inner = parts.flatMap((label) => {
    const { contains = {} } = dimension;
    const within = cells(
      finerBandsOf(dimension, label, parts) ?? (Object.hasOwn(contains, label) ? contains[label]! : []),
    );
    return within.length > 0 ? { left: cells([label]), right: within } : [];
  });
  return [...same.map((right) => ({ left: whole!, right })), ...inner];
}

async function equalitiesAmong(view: View, lines: readonly Line[]): Promise<Equality[]> {
  const indices = [...lines.keys()];
  const columns = new Set(lines.flatMap(({ labels }) => Object.keys(labels)));
  const overLabels = [...columns].flatMap((column) => {
    const labelled = indices.filter((i) => Object.hasOwn(lines[i]!.labels, column));
    const groups = groupBy(labelled, (i) =>
      JSON.stringify([lines[i]!.area.name, { ...lines[i]!.labels, [column]: '' }]),
    );
    return [...groups.values()].flatMap((group) => {
      const byLabel = new Map(group.map((i) => [lines[i]!.labels[column]!, i]));
      return equalitiesOver(view.index.dimension(column), byLabel, lines[group[0]!]!.table.sharedOver === column);
    });
  });
  const aggregates = aggregatesOf(await view.allLocations(), view.schema.places);
  const overPlaces = [...groupBy(aggregates.length > 0 ? indices : [], (i) => lines[i]!.table).values()].flatMap(
    (group) => {
      const lineOf = new Map(group.flatMap((i) => lines[i]!.area.locations.map(({ id }) => [id, i] as const)));
      return aggregates.flatMap(({ aggregate, parts }) => {
        const [own, right] = [lineOf.get(aggregate.id), [...new Set(parts.map(({ id }) => lineOf.get(id)))]];
        const isAll = own !== undefined && right.length > 0 && !right.includes(undefined) && !right.includes(own);
        return isAll ? { left: [own], right: right as number[] } : [];
      });
    },
  );
  return [...overLabels, ...overPlaces];
}

/**
 * Marks what is to be blanked in the tables of one answer, each of which is for one combination of labels. Once a line
 * has had a hidden count, none of its later totals is shown, since a difference of two would give the count.
 */
export async function suppress(
  view: View,
  tables: readonly { readonly labels: Labels; readonly table: CountedTable }[],
): Promise<void> {
  const { least } = tables[0]!.table;
  const periodsOf = new Map<CountedTable, Line['periods']>();
  const lines = tables.flatMap(({ labels, table }) => {
    const periods = getOrCreate(periodsOf, table, () => new Map(table.dates.map((date, i) => [date, i])));
    return table.areas.map((area): Line => ({ ...area, labels, table, periods }));
  });
  const equalities = await equalitiesAmong(view, lines);
  const dates = [...new Set(tables.flatMap(({ table }) => table.dates))].filter((date) => date !== undefined);
  const hasTotals = lines.some(({ totals }) => totals);
  let withoutTotals = new Set<number>();
  let blanked = 0;
  for (const date of dates.sort((a, b) => a - b)) {
    const at = lines.map(({ periods }) => periods.get(date) ?? -1);
    const counts = lines.map((line, i) => line.counts[at[i]!] ?? NaN);
    const hidden = cellsToSuppress(
      counts,
      equalities,
      least,
      [...lines.keys()].filter((i) => lines[i]!.hidden[at[i]!]),
    );
    for (const i of hidden) lines[i]!.hidden[at[i]!] = 1;
    blanked += hidden.size;
    if (!hasTotals) continue;
    const totals = lines.map((line, i) => line.totals?.[at[i]!] ?? NaN);
    withoutTotals = cellsToSuppress(totals, equalities, least, [...withoutTotals, ...hidden]);
    for (const i of withoutTotals) if (at[i]! >= 0) lines[i]!.hiddenTotals[at[i]!] = 1;
  }
  const text =
    `counts from 1 to ${least - 1} are left blank, with what is derived from them and enough other figures that ` +
    `subtraction within this answer cannot recover them: ${countOf(blanked, 'count')} in all`;
  view.note(noteOf('small-counts-suppressed', { least, count: blanked }, text));
}
