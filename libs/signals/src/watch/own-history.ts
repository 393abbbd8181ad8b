// What one series should have, by its own past alone: a drifting level, times a season where it has one.
import { type Cadence, type Comparison, type Exposed, longestWindow, sumEnding } from './panel';
import { missOf, Noise, steadiestOf, Tracker, withBestDrift } from './trackers';

const MIN_REPORTS = 4;
/** A season is read from the periods within this share of a year on either side. */
const SMOOTHING = 1 / 24;
/** A time of year is drawn towards its year's mean as if by this many more cases. */
const SEASON_PRIOR = 2;
const SEASON_YEARS = 5;

export function middleOf(figures: readonly number[]): number {
  const sorted = figures.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

function runningSums(figures: Float64Array): (from: number, to: number) => number {
  const sums = new Float64Array(figures.length + 1);
  figures.forEach((figure, t) => (sums[t + 1] = sums[t]! + figure));
  return (from, to) =>
    sums[Math.max(0, Math.min(figures.length, to + 1))]! - sums[Math.min(figures.length, Math.max(0, from))]!;
}

/** The same time of year in the years before, the latest first. */
export function yearsBefore(t: number, { perYear }: Cadence, first = 0): number[] {
  const found: number[] = [];
  for (let years = 1; Math.round(t - years * perYear) >= first; years++) found.push(Math.round(t - years * perYear));
  return found;
}

/**
 * For each period, the median over earlier years of how that time of year stood to its year. A pandemic or an outbreak
 * is outvoted. The first year, having no earlier one, is NaN.
 */
function seasonOf({ counts, exposures }: Exposed, cadence: Cadence): Float64Array {
  const [cases, exposure] = [runningSums(counts), runningSums(exposures)];
  const near = Math.round(SMOOTHING * cadence.perYear - 0.01);
  const year = Math.round(cadence.perYear);
  const standing = counts.map((_, t) => {
    const start = Math.max(0, t - (year >> 1));
    const due = (exposure(t - near, t + near) * cases(start, start + year - 1)) / exposure(start, start + year - 1);
    return due > 0 ? (cases(t - near, t + near) + SEASON_PRIOR) / (due + SEASON_PRIOR) : NaN;
  });
  return counts.map((_, t) => {
    const earlier = yearsBefore(t, cadence).map((then) => standing[then]!);
    return middleOf(earlier.filter((ratio) => ratio > 0).slice(0, SEASON_YEARS));
  });
}

interface Course {
  /** The exposures, times the season if the model has one. */
  readonly bases: Float64Array;
  /** After each period; NaN until there have been enough reports. */
  readonly rates: Float64Array;
  readonly doubts: Float64Array;
  readonly miss: number;
}

function follow(
  counts: Float64Array,
  bases: Float64Array,
  cadence: Cadence,
  drift: number,
  scoredFrom: number,
): Course {
  const tracker = new Tracker(drift, cadence.patience);
  const noise = new Noise(0.05, 0.001);
  const rates = new Float64Array(counts.length);
  const doubts = new Float64Array(counts.length);
  const lead = Math.ceil(longestWindow(cadence) / 2);
  let miss = 0;
  for (let t = 0; t < counts.length; t++) {
    if (bases[t]! > 0) {
      if (t >= scoredFrom && rates[t - lead]! > 0) miss += missOf(counts[t]!, rates[t - lead]! * bases[t]!);
      if (tracker.seen >= MIN_REPORTS) noise.add(counts[t]!, tracker.rate * bases[t]!, 1 / tracker.shape);
      noise.settle(1 - 1 / Math.max(20, cadence.perYear));
      tracker.update(counts[t]!, bases[t]!, noise.value);
    }
    rates[t] = tracker.seen >= MIN_REPORTS ? tracker.rate : NaN;
    doubts[t] = tracker.doubt;
  }
  return { bases, rates, doubts, miss };
}

export class OwnHistory {
  /** The first period from which its errors are like today's. */
  readonly first: number;
  /** How each period stands to its year, where that helps to foresee it. */
  readonly season: Float64Array | undefined;
  private readonly course: Course;

  constructor(
    private readonly series: Exposed,
    private readonly cadence: Cadence,
  ) {
    const { counts, exposures } = series;
    const start = Math.max(0, exposures.findIndex(Boolean));
    const secondYear = start + Math.ceil(cadence.perYear);
    const hasYears = cadence.perYear > 1 && counts.length - secondYear >= cadence.perYear / 2;
    const season = hasYears ? seasonOf(series, cadence) : undefined;
    const bases = season ? [exposures, exposures.map((exposure, t) => exposure * (season[t]! || 1))] : [exposures];
    this.course = steadiestOf(
      bases.map((base) =>
        withBestDrift(cadence.perYear, (drift) => follow(counts, base, cadence, drift, season ? secondYear : 0)),
      ),
    );
    this.season = this.course.bases === exposures ? undefined : season;
    this.first = this.season ? secondYear : start;
  }

  /** The window that ends at `end`, against what was known before it. */
  compare(end: number, window: number): Comparison {
    const { bases, rates, doubts } = this.course;
    const expected = rates[end - window]! * sumEnding(bases, end, window) || 0;
    return {
      value: sumEnding(this.series.counts, end, window),
      expected,
      doubt: doubts[end - window] ?? 0,
      concentration: 1,
    };
  }

  /**
   * For each of the last years, the most that a window held within `reach` periods of this time of year, scaled to the
   * exposure of the one that ends at `end`.
   */
  earlierYears(end: number, window: number, reach: number): number[] {
    const { counts, exposures } = this.series;
    const exposure = sumEnding(exposures, end, window);
    return yearsBefore(end, this.cadence, -reach)
      .slice(0, SEASON_YEARS)
      .flatMap((then) => {
        let most = -1;
        for (let t = Math.max(window - 1, then - reach); t <= Math.min(then + reach, end - window); t++) {
          const rate = sumEnding(counts, t, window) / sumEnding(exposures, t, window);
          if (rate > most) most = rate;
        }
        return most < 0 ? [] : [most * exposure];
      });
  }
}
