// The transform of Ray et al. 2025 (Flusion; Epidemics 50:100810): a fourth root, scaled by each area's 95th percentile.
import { allocateFloats, type Measure } from '@epistream/model';
import type { Nowcast } from '../chain-ladder';
import { normalQuantile } from '../distributions';
import type { RecentWeeks } from './recent-weeks';

/** Added before the root, so that a step away from 0 is not huge: half a case, or this share of a high level or rate. */
const COUNT_OFFSET = 0.5;
const RELATIVE_OFFSET = 0.005;

/** How much of its weight a week keeps in the roughness of the next. */
const ROUGHNESS_MEMORY = 5 / 6;

const INTERVAL_IN_DEVIATIONS = 2 * normalQuantile(0.975);
/**
 * A nowcast's interval is symmetric in square roots, so it reaches 0 when its top is this many times the estimate. Any
 * more shows only how few revisions it was learned from.
 */
const MAX_REVISION = 4;

/**
 * An area's figures on a scale where a high week is about 1 and errors are of much the same size in large areas and
 * small, in season and out. That is what lets one regression serve them all.
 */
export class RootSeries {
  readonly values: Float64Array;
  readonly mean: number;
  /** For each week, by how much the weekly change has lately differed from the one before. */
  readonly roughness: Float64Array;
  /** The first week whose figure is above 0, and the last that has one. */
  readonly firstCase: number;
  readonly last: number;
  /** The standard deviation of what the last figure will become. */
  readonly doubt: number;
  private readonly offset: number;
  /** The figure that becomes 1. */
  private readonly unit: number;

  constructor(
    area: RecentWeeks,
    private readonly measure: Measure,
  ) {
    const { expected, count, highest, last, nowcast } = area;
    // An outbreak beyond all earlier ones sets the scale itself, so that no regression is read far outside its data.
    const high = Math.max(area.quantile(0.95), expected[last]!) || highest || 1;
    this.offset = measure === 'count' ? COUNT_OFFSET : RELATIVE_OFFSET * high;
    this.unit = high + this.offset;
    this.firstCase = expected.findIndex((figure) => figure > 0);
    this.last = last;
    this.doubt = nowcast ? this.doubtOf(nowcast) : 0;
    this.values = allocateFloats(expected.length);
    this.roughness = allocateFloats(expected.length);
    let [sum, bends, weight] = [0, 0, 0];
    for (let week = 0; week < expected.length; week++) {
      const root = (this.values[week] = this.rootOf(expected[week]!));
      if (Number.isNaN(root)) continue;
      sum += root;
      if (this.follows(week)) {
        bends = ROUGHNESS_MEMORY * bends + Math.abs(this.change(week) - this.change(week - 1));
        weight = ROUGHNESS_MEMORY * weight + 1;
      }
      this.roughness[week] = bends / weight || 0;
    }
    this.mean = sum / count;
  }

  /** Whether that week and the one before both have a figure. */
  follows(week: number): boolean {
    return week > 0 && !Number.isNaN(this.values[week]! - this.values[week - 1]!);
  }

  /** The mean weekly change over the `weeks` that end with that one, or 0 where it is not known. */
  change(week: number, weeks = 1): number {
    return week < weeks ? 0 : (this.values[week]! - this.values[week - weeks]!) / weeks || 0;
  }

  /** The weekly change on which the last two weeks agree, or 0, less the greater of `noise` and that of counting. */
  drift(noise = 0): number {
    // A run that was last seen some weeks ago may have ended since.
    if (this.last < this.values.length - 1) return 0;
    const [latest, previous] = [this.change(this.last), this.change(this.last - 1)];
    const agreed = latest * previous > 0 ? Math.min(Math.abs(latest), Math.abs(previous)) : 0;
    const counting = Math.SQRT2 * this.countingNoise(this.values[this.last]!);
    return Math.sign(latest) * Math.max(0, agreed - Math.max(noise, counting));
  }

  /** The standard deviation that Poisson counting alone gives a figure of that root. */
  countingNoise(root: number): number {
    return this.measure === 'count' ? root / (4 * Math.sqrt(root * root * root * root * this.unit + COUNT_OFFSET)) : 0;
  }

  figureOf(root: number): number {
    const square = root > 0 ? root * root : 0;
    return Math.max(0, square * square * this.unit - this.offset);
  }

  private doubtOf({ estimate, lower, upper }: Nowcast): number {
    const most = Math.min(upper, MAX_REVISION * (estimate + this.offset));
    return (this.rootOf(most) - this.rootOf(lower)) / INTERVAL_IN_DEVIATIONS || 0;
  }

  private rootOf(figure: number): number {
    return Math.sqrt(Math.sqrt((figure + this.offset) / this.unit));
  }
}
