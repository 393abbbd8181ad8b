import { allocateFloats, copyFloats, type Day, type Measure } from '@epistream/model';
import { quickselect } from 'simple-statistics';
import type { Nowcast } from '../chain-ladder';
import { indexAt, type PeriodSeries } from '../periods';

/** What is known of one area when a forecast is made. */
export interface WeeklyFigures {
  /** Full weeks only. Any that follow the origin are ignored. */
  readonly weeks: PeriodSeries;
  /** What the last few weeks will become. Empty where the dataset has no revisions to learn from. */
  readonly nowcasts: readonly Nowcast[];
  /** The last weeks are blank here because they were reported as 0, too suddenly to be believed. */
  readonly endsInZeros?: boolean;
  /** The highest report among the last weeks that are blank here because they were not believed. */
  readonly doubted?: number;
}

/** No forecast learns from anything older. This bounds the work, and reporting changes over the years. */
export const TRAINING_WEEKS = 260;

const WEEKS_A_YEAR = 52;

/**
 * An area's `TRAINING_WEEKS` weeks up to the origin. Every area has the same weeks at the same indices, which lets the
 * models pool them.
 */
export class RecentWeeks {
  /** A negative count is a correction and says nothing of its week, so it is NaN like a week with no figure. */
  readonly reported = allocateFloats(TRAINING_WEEKS).fill(NaN);
  /** The same, with each nowcast in place of its report. */
  readonly expected: Float64Array;
  /** The index of the last week that has a figure, or -1. */
  readonly last: number;
  /** How many weeks have a figure. */
  readonly count: number = 0;
  readonly highest: number = 0;
  readonly hasNegatives: boolean = false;
  /** That of the last week, if it has one. */
  readonly nowcast: Nowcast | undefined;
  readonly endsInZeros: boolean;
  readonly doubted: number;

  constructor(
    { weeks, nowcasts, endsInZeros = false, doubted = 0 }: WeeklyFigures,
    origin: Day,
    readonly measure: Measure,
  ) {
    this.endsInZeros = endsInZeros;
    this.doubted = doubted;
    const offset = indexAt(weeks, origin) + 1 - TRAINING_WEEKS;
    const end = Math.min(TRAINING_WEEKS, weeks.values.length - offset);
    for (let week = Math.max(0, -offset); week < end; week++) {
      const value = weeks.values[week + offset]!;
      if (value >= 0 || measure !== 'count') this.reported[week] = value;
    }
    this.last = this.reported.findLastIndex((value) => !Number.isNaN(value));
    this.expected = copyFloats(this.reported);
    for (const nowcast of nowcasts) {
      const week = indexAt(weeks, nowcast.date) - offset;
      if (!(nowcast.estimate >= 0 && this.reported[week]! >= 0)) continue;
      this.expected[week] = nowcast.estimate;
      if (week === this.last) this.nowcast = nowcast;
    }
    for (let week = 0; week <= this.last; week++) {
      const value = this.expected[week]!;
      if (!Number.isNaN(value)) this.count++;
      if (value < 0) this.hasNegatives = true;
      if (value > this.highest) this.highest = value;
    }
  }

  /** How many weeks before the origin its figures end. */
  get lag(): number {
    return TRAINING_WEEKS - 1 - this.last;
  }

  /** Of the expected figures, of which it must have some. Only the two that it lies between are put in their places. */
  quantile(level: number): number {
    const figures: number[] = [];
    for (let week = 0; week <= this.last; week++)
      if (!Number.isNaN(this.expected[week])) figures.push(this.expected[week]!);
    const below = Math.floor((figures.length - 1) * level);
    quickselect(figures, below);
    if (below + 1 < figures.length) quickselect(figures, below + 1, below + 1);
    return quantileOf(figures, level);
  }

  /** The figures of the year that ends with the last, oldest first and without gaps. */
  lastYear(figures = this.expected): number[] {
    const year: number[] = [];
    for (let week = Math.max(0, this.last + 1 - WEEKS_A_YEAR); week <= this.last; week++) {
      if (!Number.isNaN(figures[week])) year.push(figures[week]!);
    }
    return year;
  }
}

/** Interpolates between order statistics. `sorted` is not empty. */
export function quantileOf(sorted: ArrayLike<number>, level: number): number {
  const position = (sorted.length - 1) * level;
  const below = Math.floor(position);
  return sorted[below]! + (position - below) * (sorted[Math.ceil(position)]! - sorted[below]!);
}
