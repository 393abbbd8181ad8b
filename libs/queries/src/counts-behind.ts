// The counts from which a table's values come, which intervals and suppression both rest on.
import {
  addsOverPlaces,
  addsOverTime,
  InputError,
  isSmallCount,
  measureOf,
  periodOf,
  publicNameOf,
} from '@epistream/model';
import { type AreaFigures, areaFigures, type FigureOptions, type FigureTable } from './area-figures';
import { POPULATION } from './own-populations';
import type { ChosenMetric } from './strata';
import type { CountedArea, CountedTable } from './suppress';
import type { View } from './view';

const MEAN_DAYS = { day: 1, week: 7, month: 30.4375, quarter: 91.3125, year: 365.25 };

/** Each value is, or estimates, `factor` times a numerator over a denominator. */
export interface Counts {
  readonly numerators: Float64Array;
  readonly denominators: Float64Array;
  readonly factor: number;
  /** The running totals of the numerators, for a cumulative count. */
  readonly totals: Float64Array;
}

export type CountsOf = (figures: AreaFigures) => Counts;

/** A rate is the mean of its periods' rates, so its people count once for each period. */
async function countsOfRate(
  view: View,
  metric: ChosenMetric,
  count: ChosenMetric,
  options: FigureOptions,
): Promise<CountsOf> {
  const { firstDay, lastDay } = metric;
  const table = await areaFigures(
    view,
    { ...count, firstDay, lastDay },
    { ...options, stat: undefined, per: POPULATION, scale: 1 },
  );
  const factor = metric.meaning.perHead!.people * (options.scale ?? 1);
  const periodsIn = (days: number): number => {
    const periods = days / MEAN_DAYS[periodOf(metric)];
    return addsOverTime(metric)
      ? 1
      : Math.abs(periods - Math.round(periods)) < 0.09
        ? Math.round(periods) || periods
        : periods;
  };
  const byArea = new Map<string, Counts>();
  for await (const figures of table.figures()) {
    const { numerators, denominators } = figures.sides();
    const exposed = denominators.map((people, i) => people * periodsIn(figures.days[i]!));
    byArea.set(figures.area.name, { numerators, denominators: exposed, factor, totals: figures.plainSums().totals });
  }
  return ({ area }) => byArea.get(area.name)!;
}

/** Undefined where the values come from no count that the dataset has, or are a plain mean or sum of rates. */
export async function countsBehind(
  view: View,
  metric: ChosenMetric,
  table: FigureTable,
  options: FigureOptions,
): Promise<CountsOf | undefined> {
  const { stat, per, scale = 1 } = options;
  if (metric.count) return stat === undefined ? countsOfRate(view, metric, metric.count, options) : undefined;
  const { quotient } = metric;
  const isCounted = quotient
    ? table.areas.every(({ values }) => values.pools)
    : addsOverPlaces(metric) && !(stat === 'mean' && per !== undefined);
  if (!isCounted) return undefined;
  return (figures) => {
    const { values, totals } = figures.plainSums();
    const sides = figures.sides();
    const numerators = quotient ? sides.numerators : values;
    return { ...sides, numerators, factor: scale * (quotient?.scale ?? 1), totals };
  };
}

interface Suppressing {
  readonly least: number;
  readonly smooth: number;
  readonly cumulate: boolean;
  readonly ci: boolean;
}

export function countedTable(
  metric: ChosenMetric,
  { periods }: FigureTable,
  all: readonly AreaFigures[],
  countsOf: CountsOf | undefined,
  { least, smooth, cumulate, ci }: Suppressing,
): CountedTable {
  if (!countsOf) {
    const why =
      measureOf(metric) === 'rate' && !metric.count
        ? `the dataset does not say what count ${JSON.stringify(publicNameOf(metric))} comes from`
        : 'option stat hides them';
    throw new InputError(`option suppress needs the counts behind the figures, and ${why}`);
  }
  const { quotient } = metric;
  const first = periods.findIndex(({ isInWindow }) => isInWindow);
  const isUsed = (i: number): boolean => periods[i]!.isInWindow || (i < first && i > first - smooth);
  const hasTotals = cumulate || (quotient?.numerator ?? metric).kind === 'cumulative';
  const areas = all.map((figures): CountedArea => {
    const { numerators, denominators, totals } = countsOf(figures);
    // An interval shows the denominator, and so how many are not in the share.
    const isGivenAway = (above: number, i: number): boolean =>
      !!quotient && (isSmallCount(denominators[i]!, least) || (ci && isSmallCount(denominators[i]! - above, least)));
    return {
      area: figures.area,
      counts: numerators,
      totals: hasTotals ? (cumulate ? totals.map(() => NaN) : totals) : undefined,
      hidden: Uint8Array.from(numerators, (above, i) => Number(isUsed(i) && isGivenAway(above, i))),
      hiddenTotals: new Uint8Array(periods.length),
    };
  });
  const sharedOver =
    quotient?.per === 'total'
      ? [...metric.labels.keys()].find(
          (column) => String(quotient.denominator.labels.get(column)) !== String(metric.labels.get(column)),
        )
      : undefined;
  return { least, dates: periods.map(({ date }, i) => (isUsed(i) ? date : undefined)), areas, sharedOver };
}
