// Follows rates that drift, by the gamma-Poisson filter of Harvey and Fernandes (1989, J Bus Econ Stat 7:407). An
// outbreak must not become the baseline, so outliers are clipped. A lasting change must, so Page's cumulative sum (1954,
// Biometrika 41:100) restarts the filter once a new level has held for long enough.

/** A rate is never less certain than Jeffreys' prior makes it. */
export const LEAST_SHAPE = 0.5;
const CLIP = 3;
/** The first counts are taken as they come, since there is nothing to call them outliers by. */
const UNCLIPPED = 3;
/** A period adds its deviate, up to `most`, less `slack` to the evidence for a new level. */
const SHIFT = { most: 2.5, slack: 0.75 };

/** The highest count that is believed to be ordinary, where the squared relative error is `spread`. */
export function ordinaryUpTo(expected: number, spread: number): number {
  return expected + CLIP * Math.sqrt(expected * (1 + expected * spread)) + 1;
}

/** The evidence that a rate has moved one way, with the counts and exposure since it began to. */
class Shift {
  evidence = 0;
  counts = 0;
  exposure = 0;
  periods = 0;

  add(deviate: number, count: number, exposure: number): void {
    this.evidence += Math.min(deviate, SHIFT.most) - SHIFT.slack;
    if (this.evidence <= 0) return this.clear();
    this.counts += count;
    this.exposure += exposure;
    this.periods++;
  }

  clear(): void {
    this.evidence = this.counts = this.exposure = this.periods = 0;
  }
}

export class Tracker {
  /** The count expected for a unit of exposure. */
  rate = 1;
  /** The inverse of the rate's squared relative error. */
  shape = LEAST_SHAPE;
  seen = 0;
  private readonly up = new Shift();
  private readonly down = new Shift();

  constructor(
    /** The variance of the change in the rate's logarithm from one period to the next. */
    private readonly drift: number,
    private readonly patience: number,
  ) {}

  /** The squared relative error of the rate so far. How far it will drift is left to be learned from the errors. */
  get doubt(): number {
    return Math.max(0, 1 / this.shape - this.drift);
  }

  /** `noise` is the squared relative error that a count has beyond Poisson's. */
  update(count: number, exposure: number, noise: number): void {
    const expected = this.rate * exposure;
    const deviation = Math.sqrt(expected * (1 + expected * (noise + 1 / this.shape)));
    const isNew = this.seen++ < UNCLIPPED;
    const believed = isNew
      ? count
      : Math.max(expected - CLIP * deviation, Math.min(count, expected + CLIP * deviation + 1));
    const weight = 1 / (1 + noise * (isNew ? count : expected));
    let shape = this.shape + weight * believed;
    this.rate = shape / (this.shape / this.rate + weight * exposure);

    const deviate = (count - expected) / deviation;
    this.up.add(deviate, count, exposure);
    this.down.add(-deviate, count, exposure);
    const shift = this.up.evidence > this.down.evidence ? this.up : this.down;
    if (shift.evidence >= this.patience * (SHIFT.most - SHIFT.slack)) {
      this.rate = (shift.counts + LEAST_SHAPE) / shift.exposure;
      shape = shift.counts / (1 + (noise * shift.counts) / shift.periods);
      shift.clear();
    }
    this.shape = Math.max(LEAST_SHAPE, 1 / (1 / shape + this.drift));
  }
}

/** A running estimate of the squared relative error that counts have beyond a known variance. */
export class Noise {
  private excess: number;
  private weight = 2;

  constructor(
    public value: number,
    private readonly least: number,
  ) {
    this.excess = value * this.weight;
  }

  /** `doubt` is the squared relative error of `expected` itself. */
  add(count: number, expected: number, doubt: number): void {
    const known = 1 / expected + doubt;
    const total = known + this.value;
    const squared = Math.min((count / expected - 1) ** 2, CLIP ** 2 * total + 1 / expected ** 2);
    const weight = (this.value / total) ** 2;
    this.excess += weight * (squared - known);
    this.weight += weight;
  }

  /** Takes in what was added, and lets the past fade by that factor. */
  settle(kept: number): void {
    this.value = Math.max(this.least, this.excess / this.weight);
    if (this.weight < 4) return;
    this.excess *= kept;
    this.weight *= kept;
  }
}

/** The drifts in a week among which a model chooses. */
const WEEKLY_DRIFTS = { steady: 0.00001, slow: 0.0005, lively: 0.01, wild: 0.2 };
/** A livelier model must miss by this much less than a steadier one, since it also forgets an outbreak sooner. */
const WORTHWHILE = 0.97;

/** How far a forecast missed: its deviance for an ordinary dispersion, flattened so that outbreaks do not decide. */
export function missOf(count: number, expected: number): number {
  const size = 20;
  const own = count > 0 ? count * Math.log(count / expected) : 0;
  return Math.log1p(Math.max(0, own - (count + size) * Math.log((count + size) / (expected + size))) / 2);
}

/** Of models in order of liveliness, the first that no later one clearly beats. */
export function steadiestOf<Model extends { readonly miss: number }>(models: readonly Model[]): Model {
  return models.reduce((best, model) => (model.miss < WORTHWHILE * best.miss ? model : best));
}

/** The model with the drift that suits it. Most are steady, and where a lively drift does worse no other is tried. */
export function withBestDrift<Model extends { readonly miss: number }>(
  perYear: number,
  fit: (drift: number) => Model,
): Model {
  const at = (weekly: number): Model => fit(weekly * Math.min(4, 52 / perYear));
  const [steady, lively] = [at(WEEKLY_DRIFTS.steady), at(WEEKLY_DRIFTS.lively)];
  if (lively.miss > steady.miss) return steady;
  return steadiestOf([steady, at(WEEKLY_DRIFTS.slow), lively, at(WEEKLY_DRIFTS.wild)]);
}
