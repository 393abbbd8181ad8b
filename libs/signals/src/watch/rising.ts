// A sustained rise, whether or not the season explains it. Days are taken by sevens, and other periods one by one.
import { getOrCreate, range } from '@epistream/model';
import { tailOf } from './deviates';
import { MAX_CHANCE } from './excess';
import type { ExposedPanel } from './exposures';
import { middleOf } from './own-history';
import { type Exposed, type Finding, type Places, sumEnding } from './panel';
import type { Plan } from './zones';

/** A rise is this many steps, each above the one before. */
export const RISE_STEPS = 3;
/** Over them the figure must grow by this factor, to this many cases, and no one step may hold nearly all the growth. */
const RISE = { factor: 1.6, cases: 10, largestStep: 0.8, deviate: 2.8 };
/** More zones than this that rise at once are one finding. */
const SEPARATE_ZONES = 2;
const NOISE_STEPS = 52;
/** The median of the square of a standard normal deviate. */
const MEDIAN_SQUARE = 0.455;

interface Step {
  readonly cases: number;
  readonly exposure: number;
}

/** The steps that end at `end`, the oldest first. */
function stepsOf({ counts, exposures }: Exposed, end: number, cycle: number, count: number): Step[] {
  return range(0, Math.min(count, Math.floor((end + 1) / cycle)))
    .map((back) => ({
      cases: sumEnding(counts, end - back * cycle, cycle),
      exposure: sumEnding(exposures, end - back * cycle, cycle),
    }))
    .reverse();
}

function logRateOf({ cases, exposure }: Step): number {
  return Math.log((cases + 0.5) / exposure);
}

/** The variance of a step's logarithm beyond Poisson's, from second differences, which a steady trend leaves alone. */
function noiseOf(steps: readonly Step[]): number {
  const bends = range(2, steps.length).flatMap((i) => {
    const [a, b, c] = [steps[i - 2]!, steps[i - 1]!, steps[i]!];
    const bend = logRateOf(a) - 2 * logRateOf(b) + logRateOf(c);
    const counting = (1 / (a.cases + 1) + 4 / (b.cases + 1) + 1 / (c.cases + 1)) / 6;
    return Number.isFinite(bend) && a.cases + b.cases + c.cases > 0 ? [bend ** 2 / 6 / MEDIAN_SQUARE - counting] : [];
  });
  // The last term stands for what so few steps may have missed.
  return Math.max(0, middleOf(bends) || 0) * (1 + 3 / Math.sqrt(bends.length + 1)) + 0.05 / (bends.length + 1);
}

export class RiseFinder {
  private readonly sums = new Map<Places, Exposed>();

  constructor(
    private readonly exposed: ExposedPanel,
    private readonly plan: Plan,
  ) {}

  /** The whole if it rises, and otherwise the widest zones that do. The places of `taken` findings are explained. */
  at(end: number, taken: readonly Finding[]): Finding[] {
    const { exposed, plan } = this;
    if (taken.some(({ places }) => places.length === exposed.places.length)) return [];
    const explained = new Set(taken.flatMap(({ places }) => places));
    const risesUnexplained = (zone: Places, multiplier: number): Finding | undefined => {
      const rise = this.riseIn(zone, end, multiplier);
      if (!rise || !zone.some((i) => explained.has(i))) return rise;
      const rest = zone.filter((i) => !explained.has(i));
      return rest.length > 0 && this.riseIn(rest, end, multiplier) ? rise : undefined;
    };
    const whole = risesUnexplained(exposed.everywhere, plan.wholeRise);
    if (whole) return [whole];

    const zones = plan.families.flatMap(({ sort, zones }) => (sort === 'circle' ? [] : zones));
    const rises: Finding[] = [];
    for (const zone of zones.sort((a, b) => b.length - a.length)) {
      const rise = risesUnexplained(zone, plan.localRise);
      if (!rise) continue;
      rises.push(rise);
      for (const i of zone) explained.add(i);
    }
    if (rises.length <= SEPARATE_ZONES) return rises;
    const strongest = rises.reduce((best, rise) => (rise.chance < best.chance ? rise : best));
    const places = [...new Set(rises.flatMap((rise) => rise.places))].sort((a, b) => a - b);
    return [{ ...strongest, ...this.figuresOf(places, end), places }];
  }

  private figuresOf(places: Places, end: number): Pick<Finding, 'window' | 'value' | 'expected'> {
    const window = this.exposed.panel.cadence.cycle;
    const casesAt = (t: number): number => this.exposed.casesIn(places, t, window);
    return { window, value: casesAt(end), expected: casesAt(end - RISE_STEPS * window) };
  }

  private riseIn(places: Places, end: number, multiplier: number): Finding | undefined {
    const { exposed } = this;
    const { cycle } = exposed.panel.cadence;
    const figures = this.figuresOf(places, end);
    if (figures.value < RISE.cases) return undefined;
    if (!exposed.panel.denominators && figures.value <= figures.expected) return undefined;
    const series =
      places.length === 1 ? exposed.places[places[0]!]! : getOrCreate(this.sums, places, () => exposed.sumOver(places));
    const steps = stepsOf(series, end, cycle, RISE_STEPS + 1);
    const logs = steps.map(logRateOf);
    const gains = logs.slice(1).map((log, i) => log - logs[i]!);
    const growth = logs.at(-1)! - logs[0]!;
    if (gains.length < RISE_STEPS || !(growth >= Math.log(RISE.factor) && growth < Infinity)) return undefined;
    if (!gains.every((gain) => gain > 0 && gain <= RISE.largestStep * growth)) return undefined;

    // The score test for a trend (Armitage 1955, Biometrics 11:375), with a variance that allows for the noise.
    const noise = noiseOf(stepsOf(series, end, cycle, NOISE_STEPS));
    const total = (figure: (step: Step, i: number) => number): number =>
      steps.reduce((sum, step, i) => sum + figure(step, i), 0);
    const exposure = total((step) => step.exposure);
    const rate = total((step) => step.cases) / exposure;
    const middle = total((step, i) => i * step.exposure) / exposure;
    const variance = total((step, i) => (i - middle) ** 2 * rate * step.exposure * (1 + noise * rate * step.exposure));
    const deviate = total((step, i) => (i - middle) * step.cases) / Math.sqrt(variance);
    const chance = multiplier * tailOf(deviate);
    if (deviate < RISE.deviate || chance > MAX_CHANCE) return undefined;
    const gainIn = (i: number): number =>
      exposed.casesIn([i], end, cycle) - exposed.casesIn([i], end - RISE_STEPS * cycle, cycle);
    const centre = places.reduce((best, i) => (gainIn(i) > gainIn(best) ? i : best));
    return { kind: 'rising', places, centre, ...figures, chance };
  }
}
