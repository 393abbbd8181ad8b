import { type Day, monthStart, yearOf } from '@epistream/model';
import { BLANK, type Reported } from '../long-table/cells';

/** A series of each period's own figures falls about as often as it rises. A running total falls only when corrected. */
const MAX_FALLS = 0.05;
/** So many rises with hardly a fall raise the question, and so many settle it. */
export const RISES = { doubt: 8, proof: 30 };
/** In a shorter series, a wave on its way up cannot be told from a running total. */
const LEAST_PROOF_LENGTH = 10;
const WEEKLY_SHARE = 0.8;
const LEAST_MONTHS = 3;

const isInJanuary = (day: Day): boolean => day < monthStart(yearOf(day), 2);

/** How some series' figures behave. */
export class Tally {
  figures = 0;
  fractions = 0;
  least = Infinity;
  most = -Infinity;
  sum = 0;
  longest = 0;
  rises = 0;
  falls = 0;
  /** The falls to under half, which a total makes when it starts again. */
  restarts = 0;
  private newYearRestarts = 0;
  private steps = 0;
  private weekSteps = 0;
  private monthSteps = 0;
  private risen = 0;
  private fallen = 0;

  add({ stamps, values }: Reported): void {
    for (let i = 1; i < stamps.length; i++) {
      const days = stamps[i]!.last - stamps[i - 1]!.last;
      this.steps++;
      if (days === 7) this.weekSteps++;
      if (days >= 28 && days <= 31) this.monthSteps++;
    }
    let before = NaN;
    for (let i = 0; i < values.length; i++) {
      const value = values[i]!;
      if (value === BLANK) continue;
      this.figures++;
      if (!Number.isInteger(value)) this.fractions++;
      this.least = Math.min(this.least, value);
      this.most = Math.max(this.most, value);
      this.sum += value;
      if (value > before) [this.rises, this.risen] = [this.rises + 1, this.risen + value - before];
      if (value < before) [this.falls, this.fallen] = [this.falls + 1, this.fallen + before - value];
      if (value < before / 2) {
        this.restarts++;
        if (isInJanuary(stamps[i]!.last)) this.newYearRestarts++;
      }
      before = value;
    }
    this.longest = Math.max(this.longest, values.length);
  }

  /** Each series moves by weeks, which the table's dates hide if its places or strata report on different days. */
  get isWeekly(): boolean {
    return this.weekSteps >= RISES.doubt && this.weekSteps >= WEEKLY_SHARE * this.steps;
  }

  get isMonthly(): boolean {
    return this.monthSteps >= LEAST_MONTHS && this.monthSteps === this.steps;
  }

  /** It is seldom corrected and does not go back to 0, as the total of a few cases behaves. */
  get mayBeSmallTotal(): boolean {
    return this.falls < RISES.doubt && this.falls <= this.rises && (this.least > 0 || this.fallen <= this.risen / 3);
  }

  get isConstant(): boolean {
    return this.longest > 1 && this.rises + this.falls === 0;
  }

  get seldomFalls(): boolean {
    return this.rises > 0 && this.falls <= MAX_FALLS * this.rises;
  }

  get isClearlyTotal(): boolean {
    return this.accumulates && this.rises >= RISES.proof && this.longest >= LEAST_PROOF_LENGTH;
  }

  get accumulates(): boolean {
    return this.seldomFalls && this.fallen <= this.risen / 4;
  }

  /** It stands still for long and never falls, as the total of a rare disease does. */
  get risesInSteps(): boolean {
    return this.falls === 0 && this.rises > 2 && this.longest >= 3 * LEAST_PROOF_LENGTH;
  }

  /** It rises as a total does, but is corrected too often, or by too much, to be sure of. */
  get mayAccumulate(): boolean {
    const hasSmallFalls = this.falls <= this.rises / 4 && this.fallen <= this.risen / 20;
    return this.rises >= RISES.proof && this.longest >= 2 * LEAST_PROOF_LENGTH && (this.seldomFalls || hasSmallFalls);
  }

  /** It adds up through a year or a season, and then starts again. */
  get startsAgain(): boolean {
    return (
      this.restarts > 0 &&
      this.restarts >= this.falls / 2 &&
      this.fallen > this.risen / 4 &&
      this.rises >= (this.newYearRestarts === this.falls ? 2 : 5) * this.falls
    );
  }

  get isClearlyNoTotal(): boolean {
    return this.falls >= RISES.doubt && this.falls > this.rises / 3 && this.fallen > this.risen / 3;
  }
}
