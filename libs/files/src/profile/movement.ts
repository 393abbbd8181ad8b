// How figures move from one period to the next: as a flow does, as a stock does, or only upwards.
import { type Day, formatDay, lastRestart, type Period, yearOf } from '@epistream/model';

/** A series of each period's own figures falls about as often as it rises. A running total falls only when corrected. */
const MAX_FALLS = 0.05;
/** So many rises with hardly a fall raise the question, and so many settle it. */
export const RISES = { doubt: 8, proof: 30 };
/** In a shorter series, a wave on its way up cannot be told from a running total. */
const PROOF_LENGTH = 10;
/** Smaller figures are too coarse to show how rough they are, and fewer too few. */
const ROUGHNESS = { figure: 10, steps: 30 };
const GLITCH = { figure: 20, beforeZero: 3, periods: 3, zeros: 31, rise: 1.05 };
/** A stock does not rise for longer than this. */
export const LONG_RISE = 3 * RISES.proof;
/** Drops on more days of a year than this are no restart and a few corrections. */
const MAX_RESTARTS = 4;
const MOSTLY = 0.8;

/** Whether a large figure falls away and is back at once, as a total does when a blank is written as 0. */
function isGlitch(series: Float64Array, before: number, at: number): boolean {
  const last = series[before]!;
  if (!(last >= (series[at] === 0 ? GLITCH.beforeZero : GLITCH.figure) && series[at]! < last / 2)) return false;
  const reach = series[at] === 0 ? GLITCH.zeros : GLITCH.periods;
  const next = series.subarray(at + 1, before + reach + 2).find((value) => value >= last / 2);
  if (next === undefined) return series[at] === 0 && before + GLITCH.periods >= series.length - 1;
  return next >= last && next <= GLITCH.rise * last;
}

/** The movement of the series of a panel. `restarts` is a day of the year across which nothing is compared. */
export class Movement {
  figures = 0;
  fractions = 0;
  zeros = 0;
  ones = 0;
  least = Infinity;
  most = -Infinity;
  sum = 0;
  longest = 0;
  rises = 0;
  falls = 0;
  /** The last days of the periods on either side of each fall to under half. */
  readonly drops: (readonly [Day, Day])[] = [];
  /** How often a figure above 0 is followed by another across the day of `restarts`, and how often that is lower. */
  readonly crossings = { all: 0, falls: 0 };
  private risen = 0;
  private fallen = 0;
  private readonly steps = { all: 0, ofOne: 0, weeks: 0, months: 0 };
  /** Each second difference, in units of what counting independent events would give. */
  private readonly bends: number[] = [];
  /** Sums of products of the standardised steps that lie 0, 1 and 7 periods apart. */
  private readonly products = [0, 0, 0];

  constructor(
    figures: Float64Array,
    private readonly periods: readonly Day[],
    restarts?: string,
  ) {
    const years = restarts === undefined ? undefined : periods.map((day) => lastRestart(day, restarts));
    for (let start = 0; start < figures.length; start += periods.length)
      this.add(figures.subarray(start, start + periods.length), years);
    this.bends.sort((a, b) => a - b);
  }

  /** Each series moves by weeks, which the table's dates hide if its places or strata report on different days. */
  get isWeekly(): boolean {
    return this.steps.weeks >= RISES.doubt && this.steps.weeks >= MOSTLY * this.steps.all;
  }

  get isMonthly(): boolean {
    return this.steps.months >= 3 && this.steps.months === this.steps.all;
  }

  get isConstant(): boolean {
    return this.longest > 1 && this.rises + this.falls === 0;
  }

  /** It goes up by one each period, as the day of an outbreak does. */
  get isCounter(): boolean {
    return this.steps.ofOne >= RISES.doubt && this.steps.ofOne >= 0.95 * this.steps.all;
  }

  get seldomFalls(): boolean {
    return this.rises > 0 && this.falls <= MAX_FALLS * this.rises;
  }

  get accumulates(): boolean {
    const isLongRise =
      this.longest >= LONG_RISE && this.rises >= Math.max(RISES.proof, 2 * this.falls) && this.fallen <= this.risen / 8;
    return isLongRise || (this.seldomFalls && this.fallen <= this.risen / 4);
  }

  get isClearlyTotal(): boolean {
    return this.accumulates && this.rises >= RISES.proof && this.longest >= PROOF_LENGTH;
  }

  /** It is seldom corrected and does not go back to 0, as the total of a few cases behaves. */
  get mayBeSmallTotal(): boolean {
    return this.falls < RISES.doubt && this.falls <= this.rises && (this.least > 0 || this.fallen <= this.risen / 3);
  }

  /** It stands still for long and never falls, as the total of a rare disease does. */
  get risesInSteps(): boolean {
    return this.falls === 0 && this.rises > 2 && this.longest >= 3 * PROOF_LENGTH;
  }

  /** It rises as a total does, but is corrected too often, or by too much, to be sure of. */
  get mayAccumulate(): boolean {
    const hasSmallFalls = this.falls <= this.rises / 4 && this.fallen <= this.risen / 20;
    return (
      this.rises >= RISES.proof &&
      this.longest >= 2 * PROOF_LENGTH &&
      ((this.seldomFalls && this.drops.length < 2) || hasSmallFalls)
    );
  }

  /** It adds up for a while, and then starts again. */
  get startsAgain(): boolean {
    return this.drops.length > 0 && this.drops.length >= this.falls / 2 && this.rises >= 2 * this.falls;
  }

  get fallsOften(): boolean {
    return this.falls >= RISES.doubt && this.falls > this.rises / 3 && this.fallen > this.risen / 3;
  }

  /** About 1 for a count of independent events, and more for most. A stock or a rolling sum has much less. */
  get roughness(): number {
    // Half of all normal deviates are smaller than 0.6745.
    return this.bends.length < ROUGHNESS.steps ? NaN : this.bends[this.bends.length >> 1]! / 0.6745;
  }

  /** The correlation of each step with the next. Noise takes it towards -0.5, and a stock keeps its direction. */
  get persistence(): number {
    return this.bends.length < ROUGHNESS.steps ? NaN : this.products[1]! / this.products[0]!;
  }

  /** The correlation of each step with that seven periods later, which is high in daily reports of events. */
  get weeklyRhythm(): number {
    return this.products[2]! / this.products[0]!;
  }

  private add(series: Float64Array, years: readonly Day[] | undefined): void {
    const { periods, steps, products } = this;
    const standardised = new Float64Array(series.length);
    let [at, length] = [-1, 0];
    for (let i = 0; i < series.length; i++) {
      const value = series[i]!;
      if (Number.isNaN(value) || isGlitch(series, at, i)) continue;
      length++;
      this.fractions += Number(!Number.isInteger(value));
      this.zeros += Number(value === 0);
      this.ones += Number(value === 1);
      this.least = Math.min(this.least, value);
      this.most = Math.max(this.most, value);
      this.sum += value;
      const [before, days, isSameYear] = [series[at]!, periods[i]! - periods[at]!, years?.[i] === years?.[at]];
      if (!isSameYear && before > 0) {
        this.crossings.all++;
        this.crossings.falls += Number(value < before);
      }
      if (at >= 0 && isSameYear) {
        steps.all++;
        steps.ofOne += Number(value - before === 1 || (value - before === days && days < 8));
        steps.weeks += Number(days === 7);
        steps.months += Number(days >= 28 && days <= 31);
        if (value > before) [this.rises, this.risen] = [this.rises + 1, this.risen + value - before];
        if (value < before) [this.falls, this.fallen] = [this.falls + 1, this.fallen + before - value];
        if (value < before / 2) this.drops.push([periods[at]!, periods[i]!]);
      }
      const mean = (value + before + series[i - 2]!) / 3;
      if (at === i - 1 && mean >= ROUGHNESS.figure) {
        this.bends.push(Math.abs(value - 2 * before + series[i - 2]!) / Math.sqrt(6 * mean));
        // Signs alone, so that one backlog cannot outweigh a year.
        const step = (standardised[i] = Math.sign(value - before));
        [0, 1, 7].forEach((lag, k) => (products[k]! += step * (standardised[i - lag] ?? 0)));
      }
      at = i;
    }
    this.figures += length;
    this.longest = Math.max(this.longest, length);
  }
}

/** The day of each year, as `MM-DD`, on which the figures start again, if one day explains nearly all their drops. */
export function restartOf(movement: Movement, period: Period): string | undefined {
  const { drops } = movement;
  if (!movement.startsAgain) return undefined;
  const days = [...new Set(drops.map(([, day]) => day))];
  if (days.length > MAX_RESTARTS * new Set(days.map(yearOf)).size) return undefined;
  const ends = [...new Set(days.map((day) => formatDay(day).slice(5)))].sort();
  // A numbered week ends on one of seven days of the year, of which the first also serves in the years to come.
  const firstEnds = Array.from({ length: 52 }, (_, week) => formatDay(3 + 7 * week).slice(5));
  const usual =
    period === 'week' ? [firstEnds[0]!, firstEnds[39]!, ...firstEnds] : ends.map((day) => `${day.slice(0, 2)}-01`);
  const explained = (restarts: string): number =>
    drops.filter(([before, day]) => lastRestart(day, restarts) > before).length;
  const best = [...usual, ...ends]
    .map((day) => ({ day, count: explained(day) }))
    .reduce((a, b) => (b.count > a.count ? b : a));
  return best.count >= 0.9 * drops.length ? best.day : undefined;
}
