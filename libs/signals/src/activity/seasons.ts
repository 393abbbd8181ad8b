// Cuts a weekly series into yearly seasons, and finds whether it has any.
import { type Day, groupBy, range, sumOf, yearOf, yearStart } from '@epistream/model';
import { linearRegression, linearRegressionLine, mean, median, sampleCorrelation } from 'simple-statistics';
import { dateAt, type PeriodSeries } from '../periods';

const YEAR_WEEKS = 52;
/** A season has this many weeks on each side of the usual peak, unless its weeks are given. */
const WEEKS_AROUND_PEAK = 16;
/** A season is still whole when at most this share of its weeks lack a figure. */
const MOST_MISSING = 0.1;
/** A typical year of a seasonal series has at least this correlation with the other years. */
const LEAST_LIKENESS = 0.35;

/** The numbers of a season's first and last weeks. It runs into the next year when `last` is the lower. */
export interface SeasonWeeks {
  readonly first: number;
  readonly last: number;
}

/** The weeks from the start of one season to the start of the next. */
export interface SeasonYear {
  /** The year in which the season starts. */
  readonly year: number;
  /** The index in the series of the season's first week, which may lie before the series. */
  readonly start: number;
  /** The number of weeks in the season itself, with its week 53 if it has one. */
  readonly length: number;
}

/** A week belongs to the year of its middle day. That gives ISO and MMWR weeks each their own numbers. */
function weekOf(lastDay: Day): { year: number; number: number } {
  const year = yearOf(lastDay - 3);
  return { year, number: Math.floor((lastDay - 3 - yearStart(year)) / 7) + 1 };
}

function indexOfWeek(weeks: PeriodSeries, year: number, number: number): number {
  return Math.ceil((yearStart(year) + 3 - weeks.first) / 7) + number - 1;
}

/** The seasons that have begun by the series' last week, oldest first. */
export function seasonYearsOf(weeks: PeriodSeries, { first, last }: SeasonWeeks): SeasonYear[] {
  const years = range(weekOf(weeks.first).year - 1, weekOf(dateAt(weeks, weeks.values.length - 1)).year + 1);
  return years.flatMap((year) => {
    const start = indexOfWeek(weeks, year, first);
    const lastYear = last < first ? year + 1 : year;
    const end = last >= YEAR_WEEKS ? indexOfWeek(weeks, lastYear + 1, 1) : indexOfWeek(weeks, lastYear, last + 1);
    return start < weeks.values.length ? { year, start, length: end - start } : [];
  });
}

/** The season's figures, with a few missing weeks filled in from their neighbours. Undefined unless it is whole. */
export function wholeSeason({ values }: PeriodSeries, { start, length }: SeasonYear): number[] | undefined {
  const known = range(start, start + length).filter((i) => !Number.isNaN(values[i] ?? NaN));
  if (known.length < (1 - MOST_MISSING) * length) return undefined;
  return range(start, start + length).map((i) => {
    if (!Number.isNaN(values[i] ?? NaN)) return Math.max(0, values[i]!);
    const before = known.findLast((other) => other < i) ?? known[0]!;
    const after = known.find((other) => other > i) ?? before;
    const share = before === after ? 0 : (i - before) / (after - before);
    return Math.max(0, values[before]! + share * (values[after]! - values[before]!));
  });
}

function wrapped(number: number): number {
  return ((number - 1 + YEAR_WEEKS) % YEAR_WEEKS) + 1;
}

/**
 * The 33 weeks around the usual peak, which is that of each week's median over the years. Where figures are published
 * for only part of the year, the season is moved or cut to fit that part.
 */
export function usualSeasonOf(weeks: PeriodSeries): SeasonWeeks | undefined {
  const known = [...weeks.values.keys()].filter((i) => !Number.isNaN(weeks.values[i]));
  if (known.length === 0) return undefined;
  const byNumber = groupBy(known, (i) => Math.min(YEAR_WEEKS, weekOf(dateAt(weeks, i)).number));
  const years = median([...byNumber.values()].map(({ length }) => length));
  const usual = new Map<number, number>();
  for (const [number, indexes] of byNumber) {
    if (2 * indexes.length >= years) usual.set(number, median(indexes.map((i) => weeks.values[i]!)));
  }
  const heightOf = (number: number): number => sumOf(range(-2, 3), (step) => usual.get(wrapped(number + step)) ?? 0);
  const peak = [...usual.keys()].reduce((best, number) => (heightOf(number) > heightOf(best) ? number : best));

  const reach = (direction: number): number =>
    range(1, 2 * WEEKS_AROUND_PEAK + 1).find((step) => !usual.has(wrapped(peak + direction * step))) ?? Infinity;
  const [earlier, later] = [reach(-1) - 1, reach(1) - 1];
  const before = Math.min(earlier, 2 * WEEKS_AROUND_PEAK - Math.min(later, WEEKS_AROUND_PEAK));
  return { first: wrapped(peak - before), last: wrapped(peak + Math.min(later, 2 * WEEKS_AROUND_PEAK - before)) };
}

/** Whether the years rise and fall together. A steady trend is taken out first, since it would make them alike. */
export function isSeasonal({ values }: PeriodSeries, years: readonly SeasonYear[]): boolean {
  const rootAt = (i: number): number => Math.sqrt(Math.max(0, values[i] ?? NaN));
  const indexes = years.map(({ start }) => range(start, start + YEAR_WEEKS));
  const points = indexes.flat().flatMap((i) => (Number.isNaN(rootAt(i)) ? [] : [[i, rootAt(i)]]));
  const trendAt = linearRegressionLine(linearRegression(points));
  const curves = indexes.map((own) => own.map((i) => rootAt(i) - trendAt(i)));
  const likenesses = curves.map((curve) => {
    const [own, usual]: [number[], number[]] = [[], []];
    curve.forEach((value, week) => {
      const others = curves.flatMap((other) => (other === curve || Number.isNaN(other[week]) ? [] : other[week]!));
      if (Number.isNaN(value) || others.length === 0) return;
      own.push(value);
      usual.push(mean(others));
    });
    return (own.length > 2 && sampleCorrelation(own, usual)) || 0;
  });
  return median(likenesses) >= LEAST_LIKENESS;
}
