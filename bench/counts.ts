import { seededRandom } from '@epistream/model';

/** Seeded counts with the noise of real ones. */
export class Counts {
  readonly uniform: () => number;

  constructor(seed: number) {
    this.uniform = seededRandom(seed);
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  poisson(mean: number): number {
    if (mean > 200) return Math.max(0, Math.round(mean + Math.sqrt(mean) * this.normal()));
    let count = 0;
    for (let product = this.uniform(); product > Math.exp(-mean); product *= this.uniform()) count++;
    return count;
  }

  /** Negative binomial of a whole `size`, so with a variance of mean + mean² / size. */
  draw(mean: number, size = Infinity): number {
    if (size === Infinity) return this.poisson(mean);
    let gamma = 0;
    for (let i = 0; i < size; i++) gamma -= Math.log(1 - this.uniform());
    return this.poisson((mean * gamma) / size);
  }

  /** `meanAt` gets the number of periods before the last. */
  series(length: number, meanAt: (back: number) => number, size = Infinity): number[] {
    return Array.from({ length }, (_, i) => this.draw(meanAt(length - 1 - i), size));
  }
}
