// Tells from the figures whether one stratum or place is the total of others, as a sex coded 0 may be.
import { groupBy, stratumName, sumOf } from '@epistream/model';
import { disjointBands, isTotalLabel, traitOf } from '@epistream/places';
import { BLANK, type Cells, type Quantity, type TablePlace } from '../long-table/cells';
import { quote } from '../wording';
import type { Draft } from './draft';
import { FIGURE, ROW, wordsOf } from './vocabulary';

const MAX_PLACES = 20;
const STAMPS_COMPARED = 60;
/** A total may hold those of unknown age or sex too, and its parts may be rounded. */
const RATIO = { least: 0.99, most: 1.05 };
const LEAST_MATCHES = 4;
const LEAST_SHARE = 0.8;

/** For each period of some places, and each set of labels in the other columns, the figures by this column's label. */
function* figuresByLabel(
  cells: Cells,
  quantities: readonly Quantity[],
  column: string,
): Generator<Map<string, number>> {
  const others = ({ slice }: Quantity): string =>
    stratumName({ metric: '', labels: { ...slice.labels, [column]: '' } });
  for (const siblings of groupBy(quantities, others).values()) {
    for (const place of [...cells.places.values()].slice(0, MAX_PLACES)) {
      const figures = siblings.flatMap(({ ordinal, slice }) => {
        const { stamps, values } = cells.reported(place.series[ordinal] ?? []);
        return stamps.map(({ last }, i) => ({ last, label: slice.labels[column]!, value: values[i]! }));
      });
      for (const period of groupBy(figures, ({ last }) => last).values()) {
        if (period.every(({ value }) => value !== BLANK))
          yield new Map(period.map(({ label, value }) => [label, value]));
      }
    }
  }
}

/** For each of the table's last stamps, the places' figures in their order. One that is lacking counts as 0. */
export function lastFiguresOf(cells: Cells, { ordinal }: Quantity, places: readonly TablePlace[]): number[][] {
  return cells.stamps
    .slice(-STAMPS_COMPARED)
    .map((stamp) =>
      places
        .map(({ series }) => cells.valueAt(series[ordinal] ?? [], stamp))
        .map((value) => (Number.isFinite(value) ? value : 0)),
    );
}

const isNearly = (whole: number, sum: number): boolean => whole / sum >= RATIO.least && whole / sum <= RATIO.most;

/** Whether the largest figure is the sum of the others. Undefined where too few are above 0 to tell. */
function topIsSum(figures: readonly number[]): boolean | undefined {
  const [top, ...rest] = figures.filter((value) => value > 0).sort((a, b) => b - a);
  if (rest.length < 2) return undefined;
  return isNearly(
    top!,
    sumOf(rest, (value) => value),
  );
}

const isTelling = (matches: number, tested: number): boolean =>
  matches >= LEAST_MATCHES && matches >= LEAST_SHARE * tested;

/** Whether most of these sets of figures hold their own total. */
export function holdTotals(sets: readonly (readonly number[])[]): boolean {
  const verdicts = sets.flatMap((figures) => topIsSum(figures) ?? []);
  return isTelling(verdicts.filter(Boolean).length, verdicts.length);
}

/** Whether the first of each pair is mostly the second, which is a sum of parts. */
export function matchSums(pairs: readonly (readonly [whole: number, sum: number])[]): boolean {
  const telling = pairs.filter(([whole, sum]) => whole > 0 && sum > 0);
  return isTelling(telling.filter(([whole, sum]) => isNearly(whole, sum)).length, telling.length);
}

function totalIn(cells: Cells, quantities: readonly Quantity[], column: string): string | undefined {
  const matches = new Map<string, number>();
  let tested = 0;
  for (const figures of figuresByLabel(cells, quantities, column)) {
    const verdict = topIsSum([...figures.values()]);
    if (verdict !== undefined) tested++;
    if (!verdict) continue;
    const [label] = [...figures].reduce((top, other) => (other[1] > top[1] ? other : top));
    matches.set(label, (matches.get(label) ?? 0) + 1);
  }
  return [...matches].find(([, count]) => isTelling(count, tested))?.[0];
}

/** The stratum columns that have a label for their total and at least two others. */
function labelledTotals(quantities: readonly Quantity[]): { column: string; total: string; others: string[] }[] {
  return Object.keys(quantities[0]!.slice.labels).flatMap((column) => {
    const labels = [...new Set(quantities.flatMap(({ slice }) => slice.labels[column] ?? []))];
    const total = labels.find((label) => isTotalLabel(column, label));
    if (total === undefined || labels.length < 3) return [];
    return { column, total, others: labels.filter((label) => label !== total) };
  });
}

/** Whether the file's total over ages or sexes is the sum of the others. The quantities differ in nothing else. */
export function addUpOverTraits(cells: Cells, quantities: readonly Quantity[]): boolean {
  return labelledTotals(quantities).some(({ column, total, others }) => {
    const parts = traitOf(column) === 'age' ? disjointBands(others).bands : others;
    const compared = quantities.filter(({ slice }) => [total, ...parts].includes(slice.labels[column]!));
    return totalIn(cells, compared, column) === total;
  });
}

/** Whether the file's total over ages or sexes lies between its parts, as a rate's does and a count's cannot. */
export function averageOverTraits(cells: Cells, quantities: readonly Quantity[]): boolean {
  return labelledTotals(quantities).some(({ column, total }) => {
    const verdicts = [...figuresByLabel(cells, quantities, column)].flatMap((figures) => {
      const whole = figures.get(total) ?? 0;
      const values = [...figures.values()];
      return whole > 0 && values.length > 2 ? [Math.min(...values) < whole && whole < Math.max(...values)] : [];
    });
    return isTelling(verdicts.filter(Boolean).length, verdicts.length);
  });
}

/** Adds `--total` for each such stratum, and says whether it added any. The table must then be read again. */
export function findTotals(draft: Draft, cells: Cells): boolean {
  const names = [...new Set(cells.quantities.map(({ name }) => name))];
  const counted = names.find((name) => !FIGURE.rate.test(wordsOf(name)));
  const quantities = cells.quantities.filter(({ name }) => name === counted);
  const before = draft.options.total.length;
  for (const column of draft.columns('stratum')) {
    const { name, words, values } = column;
    const isSettled = draft.options.total.some((text) => text.startsWith(`${name}=`)) || draft.wasRecalled(column);
    if (
      isSettled ||
      values.length < 3 ||
      ROW.measured.test(words) ||
      values.some(({ text }) => isTotalLabel(name, text))
    )
      continue;
    const label = totalIn(cells, quantities, name);
    if (label === undefined) continue;
    draft.add('total', `${name}=${label}`);
    draft.warn(`${quote(label)} in ${quote(name)} equals the sum of the other strata, and was taken for their total`);
  }
  return draft.options.total.length > before;
}
