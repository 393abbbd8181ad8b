// What each place should have, given what the others have now. A count is a place's share times a level that all have
// in common, so a season that comes early, a holiday, a pandemic or a late week moves the level and surprises nobody.
import type { ExposedPanel } from './exposures';
import { type Cadence, type Comparison, type Exposed, longestWindow, type Places } from './panel';
import { LEAST_SHAPE, missOf, Noise, ordinaryUpTo, Tracker, withBestDrift } from './trackers';

/** A place is compared only once it has reported this many times. */
const MIN_REPORTS = 4;
/** The drift is chosen on about this many places. */
const TRIAL_PLACES = 24;
const CLIPPING_ROUNDS = 3;
/** A level this many deviations from the last one has jumped, and the last one is no guide to it. */
const JUMP = 3;

const NOTHING: Comparison = { value: 0, expected: 0, doubt: 0, concentration: 1 };

interface Setting {
  readonly first: number;
  readonly cadence: Cadence;
  /** The usual course of the level, if it has one. */
  readonly season: Float64Array | undefined;
}

/** The filter's state after each period. The arrays of places hold one period after another. */
class Course {
  /** NaN until the place can be compared. */
  readonly shares: Float32Array;
  readonly doubts: Float32Array;
  /** What each place adds to the two sums whose ratio is the level. */
  readonly cases: Float32Array;
  readonly sizes: Float32Array;
  readonly allCases: Float64Array;
  readonly allSizes: Float64Array;
  /** The squared relative error that the counts have beyond Poisson's. */
  readonly noises: Float64Array;
  miss = 0;

  constructor(places: readonly Exposed[], { first, cadence, season }: Setting, drift: number, isTrial: boolean) {
    const count = places.length;
    const length = places[0]!.counts.length - first;
    const [shares, doubts, cases, sizes] = [0, 1, 2, 3].map(() => new Float32Array(count * length));
    [this.shares, this.doubts, this.cases, this.sizes] = [shares!, doubts!, cases!, sizes!];
    this.allCases = new Float64Array(length);
    this.allSizes = new Float64Array(length);
    this.noises = new Float64Array(length);

    const trackers = places.map(() => new Tracker(drift, cadence.patience));
    const noise = new Noise(0.1, 0.001);
    const movement = new Noise(0.03, 0.0005);
    const kept = 1 - 1 / Math.max(20, cadence.perYear);
    const lead = Math.ceil(longestWindow(cadence) / 2);
    const counts = new Float64Array(count);
    const exposures = new Float64Array(count);
    let level = NaN;
    let shape = LEAST_SHAPE;
    for (let t = 0; t < length; t++) {
      const row = t * count;
      if (season) level *= season[first + t]! / season[first + t - 1]! || 1;
      let total = 0;
      let size = 0;
      for (let i = 0; i < count; i++) {
        total += counts[i] = places[i]!.counts[first + t]!;
        size += trackers[i]!.rate * (exposures[i] = places[i]!.exposures[first + t]!);
      }
      if (size > 0) {
        const rough = (total + LEAST_SHAPE) / size;
        level ||= rough;
        const [seen, weight] = this.weigh(row, trackers, counts, exposures, rough, noise.value);
        const due = level * weight;
        let prior = Math.max(LEAST_SHAPE, 1 / (1 / shape + movement.value));
        if (due > 0) {
          movement.add(seen, due, 1 / shape);
          movement.settle(kept);
          const surprise =
            (Math.abs(seen - due) - 1) ** 2 / (Math.min(seen, due) + 1 + Math.min(seen, due) ** 2 / prior);
          if (surprise > JUMP ** 2 && Math.abs(seen - due) > 1) prior *= (JUMP ** 2 / surprise) ** 3;
        }
        shape = this.allCases[t] = prior + seen;
        this.allSizes[t] = prior / level + weight;
        level = Math.max(1e-6 * rough, shape / this.allSizes[t]!);
      }
      for (let i = 0; i < count; i++) {
        const tracker = trackers[i]!;
        const exposure = exposures[i]! * level;
        if (exposure > 0) {
          if (tracker.seen >= MIN_REPORTS) noise.add(counts[i]!, tracker.rate * exposure, 1 / tracker.shape);
          const earlier = isTrial && t >= lead ? this.shares[row - lead * count + i]! : NaN;
          if (earlier > 0) this.miss += missOf(counts[i]!, earlier * exposure);
          tracker.update(counts[i]!, exposure, noise.value);
        }
        this.shares[row + i] = tracker.seen >= MIN_REPORTS ? tracker.rate : NaN;
        this.doubts[row + i] = tracker.doubt;
      }
      noise.settle(kept);
      this.noises[t] = noise.value;
    }
  }

  /** Sets what each place adds to the level, so that neither a large place nor an outbreak decides it. Gives the sums. */
  private weigh(
    row: number,
    trackers: readonly Tracker[],
    counts: Float64Array,
    exposures: Float64Array,
    rough: number,
    noise: number,
  ): [cases: number, sizes: number] {
    let level = rough;
    let cases = 0;
    let sizes = 0;
    for (let round = 0; round < CLIPPING_ROUNDS; round++) {
      cases = sizes = 0;
      for (let i = 0; i < counts.length; i++) {
        const { rate, shape } = trackers[i]!;
        const size = rate * exposures[i]!;
        const spread = noise + 1 / shape;
        const expected = size * level;
        const weight = 1 / (1 + spread * expected);
        const count = counts[i]!;
        const believed = count > expected + 1 ? Math.min(count, ordinaryUpTo(expected, spread)) : count;
        cases += this.cases[row + i] = weight * believed;
        sizes += this.sizes[row + i] = weight * size;
      }
      const next = (cases + LEAST_SHAPE) / sizes;
      if (Math.abs(next / level - 1) < 0.1) break;
      level = next;
    }
    return [cases, sizes];
  }
}

export class ShareModel {
  /** The first period that it covers. */
  readonly first: number;
  private readonly course: Course;
  private readonly places: readonly Exposed[];
  /** Room for the levels of one window. */
  private readonly levels: Float64Array;

  constructor({ places, length, panel: { cadence } }: ExposedPanel, season: Float64Array | undefined) {
    const first = (this.first = Math.max(0, length - cadence.memory));
    const reporting = places.filter(({ exposures }) => exposures.some(Boolean));
    const stride = Math.max(1, Math.floor(reporting.length / TRIAL_PLACES));
    const tried = stride === 1 ? places : reporting.filter((_, i) => i % stride === 0);
    const { drift, course } = withBestDrift(cadence.perYear, (drift) => {
      const course = new Course(tried, { first, cadence, season }, drift, true);
      return { drift, course, miss: course.miss };
    });
    this.places = places;
    this.levels = new Float64Array(longestWindow(cadence));
    this.course = tried === places ? course : new Course(places, { first, cadence, season }, drift, false);
  }

  /**
   * The window that ends at `end`, against the places' shares before it and the level in all other places. Unless the
   * sum is to be `plain`, a large place counts for less than its cases, as its rate wavers more than chance does.
   */
  compare(members: Places, end: number, window: number, plain = false): Comparison {
    const { places, first, levels } = this;
    const { shares, doubts, cases, sizes, allCases, allSizes, noises } = this.course;
    const start = end + 1 - window;
    const before = (start - 1 - first) * places.length;
    if (before < 0) return NOTHING;
    let levelSum = 0;
    let levelVariance = 0;
    for (let t = start; t <= end; t++) {
      const row = (t - first) * places.length;
      let ownCases = 0;
      let ownSize = 0;
      for (const i of members) {
        ownCases += cases[row + i]!;
        ownSize += sizes[row + i]!;
      }
      const shape = Math.max(LEAST_SHAPE, allCases[t - first]! - ownCases);
      const level = ownSize > 0 ? shape / Math.max(1e-6 * ownSize, allSizes[t - first]! - ownSize) : 0;
      levels[t - start] = level;
      levelSum += level;
      levelVariance += (level * level) / shape;
    }

    const noise = plain ? 0 : noises[start - 1 - first]! / window;
    let value = 0;
    let expected = 0;
    let counting = 0;
    let squares = 0;
    let shareVariance = 0;
    for (const i of members) {
      const share = shares[before + i]!;
      if (!(share > 0)) continue;
      const { counts, exposures } = places[i]!;
      let count = 0;
      let due = 0;
      for (let t = start; t <= end; t++) {
        count += counts[t]!;
        due += share * exposures[t]! * levels[t - start]!;
      }
      const weight = 1 / (1 + noise * due);
      value += weight * count;
      expected += weight * due;
      counting += weight * weight * due;
      squares += (weight * due) ** 2;
      shareVariance += (weight * due) ** 2 * doubts[before + i]!;
    }
    if (!(expected > 0)) return NOTHING;
    // On this scale the weighted sum has the variance of a count.
    const scale = expected / counting;
    return {
      value: scale * value,
      expected: scale * expected,
      doubt: levelVariance / levelSum ** 2 + shareVariance / expected ** 2,
      concentration: squares / expected ** 2,
    };
  }
}
