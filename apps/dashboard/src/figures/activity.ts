// Whether a week is low or high for the season, from the query `activity`.
import { formatDay, isLonger, periodOf, type RawOptions } from '@epistream/model';
import type { Answer, Rows } from './ask';
import type { Colour, LevelBand } from './drawing';
import { capitalise, dayFrom } from './format';
import type { Scope } from './scope';

export type ActivityLevel = Rows['activity']['level'];

/** From the lowest up. */
export const ACTIVITY_LEVELS: readonly ActivityLevel[] = ['baseline', 'low', 'medium', 'high', 'very high'];

export const ACTIVITY_DEFINITION = [
  'Level',
  'How the week compares with the epidemics of three to ten earlier seasons, by the moving epidemic method (Vega and ' +
    'others, 2013 and 2015). Baseline is under the threshold at which those epidemics began. Medium, high and very high ' +
    'start at the 40th, 90th and 97.5th percentiles of their peak weeks. Figures with fewer seasons, or with no season, have no level.',
] as const;

/** Three whole earlier seasons cannot lie within fewer days than this. */
const LEAST_DAYS = 3 * 364;

export function levelColour(level: ActivityLevel): Colour {
  return { scale: 'activity', at: ACTIVITY_LEVELS.indexOf(level) / (ACTIVITY_LEVELS.length - 1) };
}

/** The week that ends on `date`, for each area that has levels. Undefined, with no query, where none can have. */
export async function askActivity(
  { metric, settings: { params }, ask }: Scope,
  options: RawOptions,
  date: string,
): Promise<Answer<Rows['activity']> | undefined> {
  const days = metric.firstDate ? dayFrom(date) - dayFrom(metric.firstDate) : 0;
  if (days < LEAST_DAYS || metric.spread || isLonger(periodOf(metric), 'week')) return undefined;
  const seasons = { season: params.get('season') || undefined, 'skip-season': params.getAll('skip-season') };
  return ask('activity', { ...options, ...seasons, from: formatDay(dayFrom(date) - 6), to: date });
}

/** A level whose threshold has been raised to the next one's has no band. */
export function levelBands({ onset, medium, high, very_high }: Rows['activity']): LevelBand[] {
  const starts = [0, onset, medium, high, very_high];
  return ACTIVITY_LEVELS.map((level, i) => ({
    name: capitalise(level),
    colour: levelColour(level),
    from: starts[i]!,
    below: starts[i + 1],
  })).filter(({ from, below = Infinity }) => from < below);
}
