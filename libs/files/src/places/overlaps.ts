// Warns of figures that may be counted twice, where only the user can tell.
import {
  formatDay,
  getOrCreate,
  groupBy,
  listSome,
  type LocationReports,
  measureOf,
  type Metric,
  type Note,
  noteOf,
  noteWithAdvice,
  parentIdOf,
  type Run,
  runEnd,
  sumOf,
  trimRun,
  valueOn,
} from '@epistream/model';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { areDependencies } from './aggregates';

/** A published total often differs a little from its parts, through rounding or cases that no part holds. */
const TOLERANCE = 0.02;
/** How many of a row's last figures are compared. */
const DAYS_COMPARED = 60;
/** Smaller counts add up to one another by chance. */
const LEAST_TELLING_SUM = 20;

function equalsSum(whole: Run, parts: readonly Run[]): boolean {
  let [compared, total, exact, near] = [0, 0, 0, 0];
  for (let day = runEnd(whole) - 1; day >= whole.start && compared < DAYS_COMPARED; day--) {
    const value = valueOn(whole, day);
    if (!value) continue;
    const gap = Math.abs(sumOf(parts, (run) => valueOn(run, day) || 0) - value);
    compared++;
    total += value;
    exact += Number(gap < 1e-9 * Math.abs(value));
    near += Number(gap <= TOLERANCE * Math.abs(value));
    if (compared - near > DAYS_COMPARED / 5) return false;
  }
  return total >= LEAST_TELLING_SUM && (exact === compared || (compared >= 5 && near >= 0.8 * compared));
}

function recentSum({ values }: Run): number {
  let sum = 0;
  for (let i = Math.max(0, values.length - DAYS_COMPARED); i < values.length; i++) sum += values[i]! || 0;
  return sum;
}

function largestIfSum(group: readonly LocationReports[], metric: string): LocationReports | undefined {
  const having = group.filter(({ reports }) => reports.has(metric));
  if (having.length < 3) return undefined;
  const sizes = having.map(({ reports }) => recentSum(reports.get(metric)!));
  const largest = having[sizes.indexOf(sizes.reduce((a, b) => Math.max(a, b)))]!;
  const others = having
    .filter((other, i) => other !== largest && sizes[i]! > 0)
    .map(({ reports }) => reports.get(metric)!);
  return others.length >= 2 && equalsSum(largest.reports.get(metric)!, others) ? largest : undefined;
}

/** Rows that equal the sum of those beside them, or that stand for a whole whose parts have rows too. */
export function warnOfPossibleSums(
  locations: readonly LocationReports[],
  metrics: readonly Metric[],
  warnings: Warnings,
): void {
  const metric = metrics.find((candidate) => measureOf(candidate) !== 'rate')?.name;
  const siblings = groupBy(locations, ({ location }) => parentIdOf(location));
  const ids = new Set(locations.map(({ location }) => location.id));
  const parts = new Map<string, LocationReports[]>();
  for (const [parent, group] of siblings) {
    for (const item of group) {
      const { id, country, province } = item.location;
      for (const holder of [country, parent, province]) {
        if (!holder || holder === id || !ids.has(holder)) continue;
        const own = getOrCreate(parts, holder, () => []);
        if (own.at(-1) !== item) own.push(item);
      }
    }
  }
  const wholes = locations.filter(({ location, reports }) => {
    const own = parts.get(location.id);
    // The first release stored a part called NA under its parent's id.
    if (!own || location.aliases?.includes(`${location.id}/NA`)) return false;
    const whole = metric === undefined ? undefined : reports.get(metric);
    const isSum =
      whole &&
      equalsSum(
        whole,
        own.flatMap((part) => part.reports.get(metric!) ?? []),
      );
    // A row may share its name with the province around it, as Valencia does, so there the figures must show it.
    const hasBlank = own.some((part) => part.location.id.startsWith(`${location.id}/`));
    return isSum || (hasBlank && !areDependencies(own.map((part) => part.location)));
  });
  const sums = metric === undefined ? [] : [...siblings.values()].flatMap((group) => largestIfSum(group, metric) ?? []);
  const warn = (found: readonly LocationReports[], reason: string): void => {
    const names = found.map(({ location }) => quote(location.id));
    if (names.length === 0) return;
    const advice = `if it is their total, pass --aggregate ${names[0]}${names.length > 1 ? ', and so for each' : ''}`;
    warnings.add(
      noteWithAdvice(
        'may-be-counted-twice',
        { count: names.length },
        `${listSome(names)} may be counted twice: ${names.length > 1 ? 'each' : 'it'} ${reason}`,
        `; ${advice}`,
      ),
    );
  };
  warn(wholes, 'has a row of its own beside rows for its parts');
  warn(
    sums.filter((sum) => !wholes.includes(sum)),
    'equals the sum of the rows beside it',
  );
}

/**
 * The warning about running totals that stop, if any does. Such a total stays in every later sum, which is wrong if its
 * cases were moved to the rows that go on.
 */
export function endedTotalsWarning(
  locations: readonly LocationReports[],
  metrics: readonly Metric[],
): Note | undefined {
  const metric = metrics.find((candidate) => candidate.kind === 'cumulative' && measureOf(candidate) === 'count');
  if (!metric) return undefined;
  const totals = locations.flatMap(({ location, reports }) => {
    const run = reports.get(metric.name);
    const { start, values } = run ? trimRun(run) : { start: 0, values: [] };
    return values.length > 0 ? { location, lastDay: start + values.length - 1, total: values.at(-1)! } : [];
  });
  const ended = [...groupBy(totals, ({ location }) => parentIdOf(location)).values()].flatMap((group) => {
    const usualEnd = group.map(({ lastDay }) => lastDay).sort((a, b) => a - b)[Math.floor(group.length / 2)]!;
    return group.filter(({ lastDay, total }) => lastDay < usualEnd && total !== 0);
  });
  if (ended.length === 0) return undefined;
  const names = ended
    .sort((a, b) => b.total - a.total)
    .map(({ location, lastDay, total }) => `${quote(location.id)} at ${total} on ${formatDay(lastDay)}`);
  const risk = 'it stays in later totals, so it counts twice if its figures were moved to other rows';
  return noteOf(
    'total-ends',
    { metric: metric.name, count: ended.length },
    `a running total of ${quote(metric.name)} ends while its neighbours go on (${listSome(names, 3)}); ${risk}`,
  );
}
