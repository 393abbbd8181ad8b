// Option `ci`: 95% confidence limits for the values of a table.
import { measureOf, noteOf, publicNameOf } from '@epistream/model';
import { gammaQuantiles, normalQuantile } from '@epistream/signals';
import type { AreaFigures, FigureTable } from './area-figures';
import type { CountsOf } from './counts-behind';
import { POPULATION } from './own-populations';
import type { ChosenMetric } from './strata';
import type { View } from './view';

/** The limits of a numerator over a denominator. NaN where there are none. */
export type Limits = (numerator: number, denominator: number) => readonly [lower: number, upper: number];

const NONE = [NaN, NaN] as const;
/** One count is no share of another if it is the greater in more than this part of the rows. */
const MOST_ABOVE_WHOLE = 0.1;

/** The score interval for a proportion (Wilson 1927, JASA 22:209). */
function wilson(): Limits {
  const z = normalQuantile(0.975);
  return (part, whole) => {
    if (!(part >= 0 && part <= whole && whole > 0)) return NONE;
    const half = z * Math.sqrt((part * (whole - part)) / whole + (z * z) / 4);
    const [centre, size] = [part + (z * z) / 2, whole + z * z];
    return [part === 0 ? 0 : (centre - half) / size, part === whole ? 1 : (centre + half) / size];
  };
}

/** The exact interval for the mean of a Poisson count (Garwood 1936, Biometrika 28:437). */
function poisson(): Limits {
  const [lower, upper] = [gammaQuantiles(0.025), gammaQuantiles(0.975)];
  return (count, exposure) =>
    count >= 0 && exposure > 0 ? [count === 0 ? 0 : lower(count) / exposure, upper(count + 1) / exposure] : NONE;
}

/** The method that fits the metric. Where none does, a note says why. */
export function limitsFor(
  view: View,
  metric: ChosenMetric,
  { periods }: FigureTable,
  all: readonly AreaFigures[],
  countsOf: CountsOf | undefined,
): Limits {
  const params = { metric: publicNameOf(metric) };
  const none = (why: string): Limits => {
    view.note(noteOf('no-interval', params, `there are no confidence limits, since ${why}`));
    return () => NONE;
  };
  const { quotient, count } = metric;
  const name = JSON.stringify(params.metric);
  if (!countsOf) return none(`the counts behind these figures of ${name} are not known`);
  const counted = quotient?.numerator ?? count ?? metric;
  if (measureOf(counted) !== 'count')
    return none(`${JSON.stringify(publicNameOf(counted))} is a ${measureOf(counted)}, and no count of events`);
  if (!quotient) return poisson();
  const { numerator, denominator } = quotient;
  if (publicNameOf(denominator) === POPULATION) return poisson();

  let [rows, above] = [0, 0];
  for (const figures of all) {
    const { numerators, denominators } = countsOf(figures);
    periods.forEach(({ isInWindow }, i) => {
      if (!isInWindow || !(denominators[i]! > 0)) return;
      rows++;
      if (numerators[i]! > denominators[i]!) above++;
    });
  }
  const [part, whole] = [numerator, denominator].map((side) => JSON.stringify(publicNameOf(side)));
  if (measureOf(denominator) !== 'count' || above > MOST_ABOVE_WHOLE * rows)
    return none(`${part} is no share of ${whole}`);
  if (above > 0) {
    view.note(
      noteOf(
        'no-interval-above-whole',
        { ...params, count: above },
        `there are no confidence limits where ${part} exceeds ${whole}`,
      ),
    );
  }
  return wilson();
}
