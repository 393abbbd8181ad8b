import { parseDay, seededRandom } from '@epistream/model';

export const SUNDAY = parseDay('2024-03-31');

/** Seeded counts with the noise of real ones. */
export class Counts {
  readonly uniform;

  constructor(seed) {
    this.uniform = seededRandom(seed);
  }

  normal() {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  poisson(mean) {
    if (mean > 200) return Math.max(0, Math.round(mean + Math.sqrt(mean) * this.normal()));
    let count = 0;
    for (let product = this.uniform(); product > Math.exp(-mean); product *= this.uniform()) count++;
    return count;
  }

  /** Negative binomial of a whole `size`, so with a variance of mean + mean² / size. */
  draw(mean, size = Infinity) {
    if (size === Infinity) return this.poisson(mean);
    let gamma = 0;
    for (let i = 0; i < size; i++) gamma -= Math.log(1 - this.uniform());
    return this.poisson((mean * gamma) / size);
  }

  /** `meanAt` gets the number of periods before the last. */
  series(length, meanAt, size = Infinity) {
    return Array.from({ length }, (_, i) => this.draw(meanAt(length - 1 - i), size));
  }
}

/** A series whose last period ends on `last`. Null is a blank. */
export function seriesOf(figures, step = 7, last = SUNDAY) {
  const values = Float64Array.from(figures, (figure) => figure ?? NaN);
  return { first: last - step * (figures.length - 1), step, values };
}

/** In what share of the trials that holds. */
export function shareOf(trials, holds) {
  return Array.from({ length: trials }, holds).filter(Boolean).length / trials;
}
