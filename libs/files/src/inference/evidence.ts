// Gathers what speaks for each column's meaning: its own figures, and those of the columns beside it.
import { groupBy, stratumName, sumOf } from '@epistream/model';
import { traitOf } from '@epistream/places';
import type { Cells, Quantity, Slice } from '../long-table/cells';
import { Tally } from './tally';
import { addUpOverTraits, averageOverTraits } from './totals';
import type { Evidence } from './verdict';
import { FIGURE, ROW, wordsOf } from './vocabulary';

/** A column's quantities that differ only by age and sex, and so mean the same. */
export interface Group extends Evidence {
  readonly quantities: readonly Quantity[];
  /** It is the same whatever is measured, as the number of those who were asked is. */
  readonly isShared: boolean;
}

type Lone = Pick<Group, 'quantities' | 'name' | 'words' | 'tally'>;

/** Series that move less often than this may agree by chance. */
const LEAST_MOVES = 8;

export const withoutTraits = (labels: Slice['labels']): Slice['labels'] =>
  Object.fromEntries(Object.entries(labels).filter(([column]) => traitOf(column) === undefined));

function speaks(words: string): boolean {
  return [FIGURE.count, FIGURE.rate, FIGURE.level, FIGURE.incidence].some((pattern) => pattern.test(words));
}

function loneGroupOf(cells: Cells, quantities: readonly Quantity[]): Lone {
  const tally = new Tally();
  for (const place of cells.places.values()) {
    for (const { ordinal } of quantities) {
      const series = place.series[ordinal];
      if (series) tally.add(cells.reported(series));
    }
  }
  const { name, slice } = quantities[0]!;
  const labels = Object.values(withoutTraits(slice.labels));
  // A label says what is measured only where the column's name does not.
  const isOpen = FIGURE.generic.test(wordsOf(name)) || !speaks(wordsOf(name));
  return { quantities, name, words: wordsOf([name, ...(isOpen ? labels : [])].join(' ')), tally };
}

/** What is counted, so that `nuovi positivi` and `totale casi` meet. */
function subjectKey(words: string): string {
  const bare = words.replace(FIGURE.ownEvents, '').replace(FIGURE.total, '').replace(FIGURE.cases, 'cases');
  return bare.trim().replace(/ +/g, ' ');
}

/** `siblings` are the groups of one column. */
function areShared(siblings: readonly Lone[]): boolean {
  const [{ tally, quantities }, other] = siblings as [Lone, Lone?];
  const isMeasured = Object.keys(quantities[0]!.slice.labels).some((column) => ROW.measured.test(wordsOf(column)));
  if (other === undefined || !isMeasured || tally.rises + tally.falls < LEAST_MOVES) return false;
  return siblings.every((one) => one.tally.sum === tally.sum && one.tally.rises === tally.rises);
}

/** Fractions make a rate without this, and a name of events rules one out. */
const mayAverage = ({ name, tally }: Lone): boolean => tally.fractions === 0 && !FIGURE.events.test(wordsOf(name));

/** The columns of fractions whose overall one is less than another of them, as `visits overall` is beside `visits 0-4`. */
function averagedColumns(groups: readonly Lone[]): Lone[] {
  const fractional = groups.filter(({ tally }) => tally.fractions > 0);
  return fractional.flatMap(({ name, tally }) => {
    const stem = /^(.+ )(?:overall|all ages)$/.exec(wordsOf(name))?.[1];
    const family = stem === undefined ? [] : fractional.filter((other) => wordsOf(other.name).startsWith(stem));
    const isLess = (other: Lone): boolean => !FIGURE.rate.test(other.words) && other.tally.sum > tally.sum;
    return family.some((other) => other.name !== name && isLess(other)) ? family : [];
  });
}

export function groupsOf(cells: Cells): Group[] {
  const keyOf = ({ name, slice }: Quantity): string =>
    stratumName({ metric: name, labels: withoutTraits(slice.labels) });
  const groups = [...groupBy(cells.quantities, keyOf).values()].map((quantities) => loneGroupOf(cells, quantities));
  const unnamed = groups.filter(({ words }) => !FIGURE.cumulative.test(words) && !FIGURE.total.test(words));
  const risesInTable = sumOf(unnamed, ({ tally }) => (tally.accumulates ? tally.rises : 0));
  const totals = unnamed.filter(({ tally }) => tally.isClearlyTotal || tally.mayAccumulate);
  const isAmongTotals = new Set(totals.map(({ name }) => name)).size > 1;
  const fresh = groups.filter(({ words, tally }) => FIGURE.ownEvents.test(words) && tally.figures > 0);
  const freshBySubject = groupBy(fresh, ({ words }) => subjectKey(words));
  const hasFreshTwin = ({ words, tally }: Lone): boolean =>
    subjectKey(words) !== '' && !!freshBySubject.get(subjectKey(words))?.some((twin) => twin.tally.most < tally.most);
  const byColumn = groupBy(groups, ({ name }) => name);
  const shared = new Set([...byColumn].flatMap(([name, siblings]) => (areShared(siblings) ? name : [])));
  const averaged = new Set(averagedColumns(groups));
  const isBesideAdmissions = groups.some(({ words }) => FIGURE.admissions.test(words));
  return groups.map((group) => ({
    ...group,
    addsUp: group.tally.fractions > 0 && addUpOverTraits(cells, group.quantities),
    averages: averaged.has(group) || (mayAverage(group) && averageOverTraits(cells, group.quantities)),
    risesInTable,
    isAmongTotals,
    isBesideAdmissions,
    hasFreshTwin: hasFreshTwin(group),
    isShared: shared.has(group.name),
  }));
}
