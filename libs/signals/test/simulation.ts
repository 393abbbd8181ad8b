import { parseDay } from '@epistream/model';

export { Counts } from '../../../bench/counts';

export const SUNDAY = parseDay('2024-03-31');

/** A series whose last period ends on `last`. Null is a blank. */
export function seriesOf(figures, step = 7, last = SUNDAY) {
  const values = Float64Array.from(figures, (figure) => figure ?? NaN);
  return { first: last - step * (figures.length - 1), step, values };
}

/** In what share of the trials that holds. */
export function shareOf(trials, holds) {
  return Array.from({ length: trials }, holds).filter(Boolean).length / trials;
}

/**
 * Vintages of a flat or growing series, each with one more period. `shares` says how much of a period's final count is
 * known at each age, and `wobble` how much that differs from period to period.
 */
export function revisedHistory(counts, { vintages = 30, step = 7, mean = 200, growth = 1, shares, wobble = 0 }) {
  const length = vintages + shares.length;
  const known = Array.from({ length }, (_, i) => {
    const level = mean * growth ** (i + 1 - length);
    const delay = Math.exp(wobble * counts.normal());
    let [sum, share] = [0, 0];
    return [...shares, 1].map((usual) => {
      const added = (usual > 1 ? 1 + (usual - 1) * delay : usual ** delay) - share;
      share += added;
      return (sum = Math.max(0, sum + Math.sign(added) * counts.poisson(level * Math.abs(added))));
    });
  });
  const history = Array.from({ length: vintages }, (_, v) => {
    const periods = shares.length + v + 1;
    const newest = SUNDAY - step * (length - periods);
    const figures = known.slice(0, periods).map((byAge, i) => byAge[periods - 1 - i] ?? byAge.at(-1));
    return { newest, figures: seriesOf(figures, step, newest) };
  });
  return { history, finals: known.map((byAge) => byAge.at(-1)) };
}
