// The steps from summaries to the monthly means, the weekly statistics and the clusters. Locations come in id order,
// which fixes the order of every sum.
import { chunksOf, compareText, range, type Top } from '@epistream/model';
import { type MonthSum, steepestIn, sumMonths } from './months';
import { rank, type Scored } from './ranking';
import type { SummarySource } from './summaries';
import { mergeTrends, NO_TREND, type Trend, unpackTrend } from './trend';
import { type WeekStyle, WeekTable } from './weeks';

interface Located {
  readonly id: string;
  readonly continent: string | null;
}

export interface Ranking<Location> {
  readonly top: Top;
  scoreOf(trend: Trend, location: Location): number;
}

export interface RankedLocation<Location> extends Scored {
  readonly location: Location;
  readonly trend: Trend;
}

/** A year of week summaries takes 2 kB, so they are read for this many locations at a time. */
const LOCATIONS_PER_READ = 512;

/** Ranks the locations over all the source's days, highest first. */
export async function rankByTrend<Location extends Located>(
  source: SummarySource<Location, 'trend'>,
  locations: readonly Location[],
  ranking: Ranking<Location>,
): Promise<RankedLocation<Location>[]> {
  const years = await source.read('trend', locations);
  const scored = locations.map((location, i) => {
    const trend = years.reduce((sum, year) => (year[i] ? mergeTrends(sum, unpackTrend(year[i])) : sum), NO_TREND);
    return { id: location.id, score: ranking.scoreOf(trend, location), location, trend };
  });
  return rank(scored, ranking.top);
}

/** The top locations among those that have a continent, in id order. */
export async function weeklyCohort<Location extends Located>(
  source: SummarySource<Location, 'trend'>,
  locations: readonly Location[],
  ranking: Ranking<Location>,
): Promise<Location[]> {
  const candidates = locations.filter(({ continent }) => continent !== null);
  const ranked = await rankByTrend(source, candidates, ranking);
  return ranked.map(({ location }) => location).sort((a, b) => compareText(a.id, b.id));
}

/** Merges the cohort's summaries of weeks by continent. `kind` must be one whose weeks start as `style` says. */
export async function mergeWeeks<Location extends Located, Kind extends 'weeks' | 'sunday-weeks'>(
  source: SummarySource<Location, NoInfer<Kind>>,
  kind: Kind,
  cohort: readonly Location[],
  style: WeekStyle,
): Promise<WeekTable> {
  const table = new WeekTable(style);
  for (const chunk of chunksOf(cohort, LOCATIONS_PER_READ)) {
    const years = await source.read(kind, chunk);
    chunk.forEach(({ continent }, i) => {
      for (const year of years) if (year[i]) table.add(continent!, year[i]);
    });
  }
  return table;
}

/** For each area, given as its locations, the sums of the months in which it has a value. */
export async function sumAreaMonths<Location>(
  source: SummarySource<Location, 'months'>,
  areas: readonly (readonly Location[])[],
): Promise<MonthSum[][]> {
  const years = await source.read('months', areas.flat());
  let end = 0;
  return areas.map(({ length }) => {
    const start = end;
    end += length;
    return years.flatMap((summaries, y) => sumMonths(source.years[y]!, summaries.slice(start, end)));
  });
}

export interface MonthRanking {
  readonly year: number;
  readonly month: number;
  /** Scored by slope, highest first. */
  readonly ranked: readonly Scored[];
}

/** The steepest locations of each month in which any has a slope. */
export async function steepestByMonth<Location extends Located>(
  source: SummarySource<Location, 'months'>,
  locations: readonly Location[],
  top: Top,
): Promise<MonthRanking[]> {
  const years = await source.read('months', locations);
  return source.years
    .flatMap((year, y) =>
      range(1, 13).map((month) => ({ year, month, ranked: steepestIn(month, locations, years[y]!, top) })),
    )
    .filter(({ ranked }) => ranked.length > 0);
}
