// The instantaneous reproduction number of Cori, Ferguson, Fraser and Cauchemez 2013 (Am J Epidemiol 178:1505), and for
// weekly counts that of Nash, Bhatt, Cori and Nouvellet 2023 (PLoS Comput Biol 19:e1011439).
import type { Nowcast } from './chain-ladder';
import { gammaQuantiles } from './distributions';
import { indexAt, type PeriodSeries } from './periods';
import { daysCovering, discretise, growthRateOf, type SerialInterval } from './serial-interval';

/** A gamma prior of mean 5 and standard deviation 5. */
const PRIOR = { shape: 1, rate: 1 / 5 };
const RECONSTRUCTION_ROUNDS = 10;

const lowerOf = gammaQuantiles(0.025);
const medianOf = gammaQuantiles(0.5);
const upperOf = gammaQuantiles(0.975);

/** The posterior of R in each window, with its 95% interval. Each array runs beside the series' values. */
export interface Reproduction {
  /** The cases in the window that ends with the period. NaN where there is no whole window, as in the others. */
  readonly cases: Float64Array;
  readonly mean: Float64Array;
  readonly median: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** For each day, the earlier cases weighted by how infectious they are by then. */
function infectiousness(cases: Float64Array, weights: Float64Array): Float64Array {
  const total = new Float64Array(cases.length);
  for (let day = 0; day < cases.length; day++) {
    const count = cases[day]!;
    if (count === 0) continue;
    const reach = Math.min(weights.length, cases.length - day);
    for (let delay = 1; delay < reach; delay++) total[day + delay]! += count * weights[delay]!;
  }
  return total;
}

function sumBetween(values: Float64Array, start: number, end: number): number {
  let sum = 0;
  for (let i = start; i < end; i++) sum += values[i]!;
  return sum;
}

/**
 * Daily cases that add up to the weekly counts, by expectation-maximisation: estimate each week's R, let the week's
 * cases grow at the rate that it implies, and repeat. The first week has no R, so its cases stay evenly spread.
 */
function reconstructDays(weeks: Float64Array, weights: Float64Array): Float64Array {
  const days = Float64Array.from({ length: 7 * weeks.length }, (_, day) => weeks[Math.floor(day / 7)]! / 7);
  for (let round = 0; round < RECONSTRUCTION_ROUNDS; round++) {
    const infectious = infectiousness(days, weights);
    for (let week = 1; week < weeks.length; week++) {
      if (weeks[week] === 0) continue;
      const start = 7 * week;
      const mean = (PRIOR.shape + weeks[week]!) / (PRIOR.rate + sumBetween(infectious, start, start + 7));
      const factor = Math.exp(growthRateOf(mean, weights));
      for (let day = 0, share = 1; day < 7; day++, share *= factor) days[start + day] = share;
      const scale = weeks[week]! / sumBetween(days, start, start + 7);
      for (let day = start; day < start + 7; day++) days[day]! *= scale;
    }
  }
  return days;
}

/** The stretches of a series, as start and end, between gaps of a week or more. */
function reportedStretches({ values, step }: PeriodSeries): [start: number, end: number][] {
  const stretches: [number, number][] = [];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    const last = stretches.at(-1);
    if (last && (i - last[1]) * step < 7) last[1] = i + 1;
    else stretches.push([i, i + 1]);
  }
  return stretches;
}

/** Estimates R over trailing windows, for one serial interval and any number of series. */
export class ReproductionEstimator {
  private readonly weights: Float64Array;
  /** The days after which cases that were never reported no longer distort an estimate. */
  readonly memory: number;

  constructor(
    private readonly interval: SerialInterval,
    private readonly windowDays: number,
  ) {
    this.weights = discretise(interval);
    this.memory = daysCovering(this.weights, 0.95) + windowDays;
  }

  /**
   * The cases in the window that ends with each period, or NaN where there is no estimate. Negative counts are taken as
   * 0, and so are the days of a gap shorter than a week. After a longer gap, estimates resume once its unknown cases have
   * ceased to matter. A week that the window cuts counts in proportion.
   */
  windowCases(series: PeriodSeries): Float64Array {
    const { step, values } = series;
    const periods = this.windowDays / step;
    const cases = new Float64Array(values.length).fill(NaN);
    reportedStretches(series).forEach(([start, end], stretch) => {
      // No window holds the first day, whose cases nobody in the series can have caused.
      const leadIn = stretch === 0 ? Math.max(this.windowDays, this.interval.mean) : this.memory;
      for (let i = start + Math.floor(leadIn / step); i < end; i++) {
        let sum = 0;
        for (let back = 0; back < periods; back++) {
          if (values[i - back]! > 0) sum += values[i - back]! * Math.min(1, periods - back);
        }
        cases[i] = sum;
      }
    });
    return cases;
  }

  /** From what the figures will become. The interval also holds the doubt about that, as an independent error. */
  estimate(series: PeriodSeries, nowcasts: readonly Nowcast[] = []): Reproduction {
    const result = this.estimateAsItIs(withNowcasts(series, nowcasts));
    if (nowcasts.length === 0) return result;
    for (const [side, sign] of [
      ['lower', -1],
      ['upper', 1],
    ] as const) {
      const { mean } = this.estimateAsItIs(withNowcasts(series, nowcasts, side));
      mean.forEach((other, i) => {
        const own = result.mean[i]!;
        if (other !== own)
          result[side][i] = own * Math.exp(sign * Math.hypot(Math.log(result[side][i]! / own), Math.log(other / own)));
      });
    }
    return result;
  }

  private estimateAsItIs(series: PeriodSeries): Reproduction {
    const { step, values } = series;
    const blank = (): Float64Array => new Float64Array(values.length).fill(NaN);
    const result = { cases: this.windowCases(series), mean: blank(), median: blank(), lower: blank(), upper: blank() };
    for (const [start, end] of reportedStretches(series)) {
      const counts = values.slice(start, end);
      for (let i = 0; i < counts.length; i++) if (!(counts[i]! > 0)) counts[i] = 0;
      const days = step === 1 ? counts : reconstructDays(counts, this.weights);
      const infectious = infectiousness(days, this.weights);
      for (let i = start; i < end; i++) {
        if (Number.isNaN(result.cases[i])) continue;
        const windowEnd = (i - start + 1) * step;
        const windowStart = windowEnd - this.windowDays;
        if (this.windowDays % step !== 0) result.cases[i] = sumBetween(days, windowStart, windowEnd);
        const shape = PRIOR.shape + result.cases[i]!;
        const rate = PRIOR.rate + sumBetween(infectious, windowStart, windowEnd);
        result.mean[i] = shape / rate;
        result.median[i] = medianOf(shape) / rate;
        result.lower[i] = lowerOf(shape) / rate;
        result.upper[i] = upperOf(shape) / rate;
      }
    }
    return result;
  }
}

/** The series with that figure of each nowcast in place of its report. */
export function withNowcasts(
  series: PeriodSeries,
  nowcasts: readonly Nowcast[],
  figure: 'estimate' | 'lower' | 'upper' = 'estimate',
): PeriodSeries {
  if (nowcasts.length === 0) return series;
  const values = series.values.slice();
  for (const nowcast of nowcasts) if (nowcast[figure] >= 0) values[indexAt(series, nowcast.date)] = nowcast[figure];
  return { ...series, values };
}
