import { type Day, type Measure, range } from '@epistream/model';
import { RecentWeeks, type WeeklyFigures } from './recent-weeks';
import { PooledRegression } from './regression';
import { RootSeries } from './root-series';
import { baselineQuantiles, randomWalkQuantiles, rareCountQuantiles, suddenZeroQuantiles } from './simple-models';

export const OUTLOOK_MODELS = ['auto', 'baseline'] as const;

export interface OutlookSettings {
  /** The last day of the last week that may be known. */
  readonly origin: Day;
  readonly measure: Measure;
  readonly model: (typeof OUTLOOK_MODELS)[number];
  readonly horizons: number;
  /** Quantile levels, in ascending order. */
  readonly levels: readonly number[];
  /** What no figure can exceed, such as 100 for a percentage. An area whose figures have done so, or have been negative, is not held to it. */
  readonly ceiling?: number;
}

/** How an area was forecast, or why it was not. */
export type ForecastMethod =
  | 'regression'
  | 'random walk'
  | 'unprecedented'
  | 'rare counts'
  | 'sudden zeros'
  | 'baseline'
  | 'sudden jump'
  | 'silent'
  | 'too short';

export interface Forecast {
  readonly method: ForecastMethod;
  /** How many weeks before the origin the area's figures end. */
  readonly lag: number;
  /** For each horizon, a value for each level. Empty when there is no forecast. */
  readonly quantiles: readonly (readonly number[])[];
}

export interface Outlook {
  /** One for each area asked for. */
  readonly forecasts: readonly Forecast[];
  /** Whether the regression could learn from several areas, and from more than a year. */
  readonly isPooled: boolean;
  readonly isSeasonal: boolean;
}

/** An area that is further behind than this many weeks has stopped reporting, and gets no forecast. */
export const MAX_LAG = 2;
/** The same for one that still reports, but only zeros. */
const MAX_SUDDEN_ZEROS = 8;
/** The regression learns from about this many weeks, summed over areas, however large the dataset. */
const MAX_TRAINING_ROWS = 16_000;
const MIN_FIGURES = 3;
/** With fewer, an area's scale and usual level are too uncertain for the regression. */
const MIN_REGRESSION_FIGURES = 6;
/** Figures are rare when at least this share of the last year's are 0, unless an outbreak is under way. */
const RARE_SHARE = 2 / 3;
/** That is so after this many weeks without a 0, or one with this many cases. */
const OUTBREAK = { weeks: 3, cases: 10 };

function isMostlyZero(area: RecentWeeks): boolean {
  // A nowcast turns a report of 0 into a fraction, so the reports are what is counted.
  const year = area.lastYear(area.reported);
  const zeros = year.reduce((count, value) => count + Number(value === 0), 0);
  const isOutbreak =
    !year.slice(-OUTBREAK.weeks).includes(0) || (area.measure === 'count' && year.at(-1)! >= OUTBREAK.cases);
  return zeros >= RARE_SHARE * year.length && !isOutbreak;
}

/** A forecast from the quiet weeks before such a jump would rule out the very outbreak that it may be the start of. */
function endsInDoubtedJump(area: RecentWeeks): boolean {
  if (area.measure !== 'count' || area.doubted < OUTBREAK.cases) return false;
  const before = Math.max(...area.lastYear().slice(-OUTBREAK.weeks));
  return before < OUTBREAK.cases && area.doubted >= before + OUTBREAK.cases;
}

function suitsRegression(area: RecentWeeks): boolean {
  return area.count >= MIN_REGRESSION_FIGURES && !area.hasNegatives && !isMostlyZero(area);
}

/** As many as the bound allows, spread evenly from the smallest area to the largest. */
function chooseTraining(areas: readonly RecentWeeks[]): RecentWeeks[] {
  const suitable = areas.filter(suitsRegression);
  const rows = suitable.reduce((sum, { count }) => sum + count, 0);
  if (rows <= MAX_TRAINING_ROWS) return suitable;
  const count = Math.floor((suitable.length * MAX_TRAINING_ROWS) / rows);
  suitable.sort((a, b) => a.highest - b.highest);
  return range(0, count).map((i) => suitable[Math.floor(((i + 0.5) * suitable.length) / count)]!);
}

function forecastArea(area: RecentWeeks, regression: PooledRegression, settings: OutlookSettings): Forecast {
  const { measure, model, horizons, levels, ceiling = Infinity } = settings;
  const { lag } = area;
  if (lag > (area.endsInZeros ? MAX_SUDDEN_ZEROS : MAX_LAG)) return { method: 'silent', lag, quantiles: [] };
  if (area.count < MIN_FIGURES) return { method: 'too short', lag, quantiles: [] };
  if (model === 'auto' && endsInDoubtedJump(area)) return { method: 'sudden jump', lag, quantiles: [] };

  // The first model that can answer is taken. Each answers for every horizon or for none.
  const candidates: [ForecastMethod, (weeksAhead: number) => number[] | undefined][] = [];
  const isRare = model === 'auto' && isMostlyZero(area);
  if (model === 'baseline' || area.hasNegatives || (isRare && measure !== 'count')) {
    candidates.push(['baseline', (weeksAhead) => baselineQuantiles(area, weeksAhead, levels)]);
  } else if (area.endsInZeros) {
    const series = new RootSeries(area, measure);
    candidates.push(['sudden zeros', (weeksAhead) => suddenZeroQuantiles(series, weeksAhead, levels)]);
  } else if (isRare) {
    candidates.push(['rare counts', (weeksAhead) => rareCountQuantiles(area, weeksAhead, levels)]);
  } else {
    const series = new RootSeries(area, measure);
    const suits = suitsRegression(area);
    const isUnprecedented = suits && regression.isUnprecedented(series);
    if (suits && !isUnprecedented)
      candidates.push(['regression', (weeksAhead) => regression.quantiles(series, weeksAhead)]);
    candidates.push([
      isUnprecedented ? 'unprecedented' : 'random walk',
      (weeksAhead) => randomWalkQuantiles(series, weeksAhead, levels),
    ]);
  }

  const most = ceiling === Infinity || area.reported.some((value) => value > ceiling || value < 0) ? Infinity : ceiling;
  const settle = (value: number): number =>
    measure === 'count' && model === 'auto' ? Math.round(value) : Math.min(value, most);
  for (const [method, quantilesAt] of candidates) {
    const quantiles = range(1, horizons + 1).map((horizon) => quantilesAt(lag + horizon)?.map(settle));
    if (quantiles.every((values) => values !== undefined)) return { method, lag, quantiles };
  }
  return { method: 'too short', lag, quantiles: [] };
}

/**
 * Forecasts the `wanted` areas from what all of the `pool` teaches. An area's forecast does not depend on which others
 * are wanted, nor a quantile on which other levels or horizons are. An area that is a week or two behind is forecast
 * from its own last week, further ahead.
 */
export function forecastWeeks(
  pool: readonly WeeklyFigures[],
  wanted: readonly WeeklyFigures[],
  settings: OutlookSettings,
): Outlook {
  const { origin, measure, model, levels } = settings;
  const recentOf = (figures: WeeklyFigures): RecentWeeks => new RecentWeeks(figures, origin, measure);
  const known = new Map(model === 'auto' ? pool.map((figures) => [figures, recentOf(figures)]) : []);
  const training = chooseTraining([...known.values()]).map((area) => new RootSeries(area, measure));
  const regression = new PooledRegression(training, levels);
  const forecasts = wanted.map((figures) =>
    forecastArea(known.get(figures) ?? recentOf(figures), regression, settings),
  );
  return { forecasts, isPooled: regression.isPooled, isSeasonal: regression.isSeasonal };
}
