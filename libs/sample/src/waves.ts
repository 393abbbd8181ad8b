import type { Coordinates } from '@epistream/model';
import { COUNTRIES } from './countries';
import type { Region } from './geography';
import { below, between, factor, streamFor } from './streams';

interface Wave {
  readonly peakDay: number;
  readonly height: number;
  /** The rise's standard deviation in days. The fall is slower. */
  readonly width: number;
}

const CASES_BETWEEN_WAVES = 8e-6;
const CASES_AT_PEAK = 4e-4;
const DOSES_BETWEEN_CAMPAIGNS = 2e-5;
const DOSES_AT_PEAK = 3e-3;
/** No wave is felt this many days before it sets out. */
const LONGEST_RISE = 250;

/** Adds each wave over its own days alone, so a day's figure never depends on how many days follow. */
function curveOf(floor: number, waves: readonly Wave[], days: number): Float64Array {
  const curve = new Float64Array(days).fill(floor);
  for (const { peakDay, height, width } of waves) {
    const end = Math.min(days, peakDay + 6 * width);
    for (let day = Math.max(0, Math.ceil(peakDay - 4 * width)); day < end; day++) {
      const distance = (day - peakDay) / (day < peakDay ? width : 1.5 * width);
      curve[day]! += height * Math.exp(-0.5 * distance * distance);
    }
  }
  return curve;
}

/** From 0 for the same spot to about 1 for the far side of the world. */
function remoteness({ latitude, longitude }: Coordinates, toLatitude: number, toLongitude: number): number {
  const across = Math.abs(longitude - toLongitude);
  return Math.hypot(latitude - toLatitude, Math.min(across, 360 - across)) / 180;
}

/** New cases a person a day. Each wave starts in one country and reaches the others later and weaker. */
export function caseCurve(seed: number, { country, centre }: Region, days: number): Float64Array {
  const world = streamFor(seed, 'waves');
  const local = streamFor(seed, `waves in ${country}`);
  const waves: Wave[] = [];
  for (let setsOut = between(world, 45, 70); setsOut < days + LONGEST_RISE; setsOut += between(world, 80, 150)) {
    const [, latitude, longitude] = COUNTRIES[below(world, COUNTRIES.length)]!;
    const away = remoteness(centre, latitude, longitude);
    waves.push({
      peakDay: setsOut + 90 * away + between(local, 0, 20),
      height: CASES_AT_PEAK * factor(world, 2) * factor(local, 2.5) * Math.exp(-2.5 * away),
      width: between(world, 11, 20) * factor(local, 1.3),
    });
  }
  return curveOf(CASES_BETWEEN_WAVES, waves, days);
}

/** Doses a person a day: a first campaign, then smaller ones about once a year. */
export function doseCurve(seed: number, { country }: Region, days: number): Float64Array {
  const random = streamFor(seed, `campaigns in ${country}`);
  const waves: Wave[] = [];
  for (let peakDay = between(random, 220, 380); peakDay < days + LONGEST_RISE; peakDay += between(random, 280, 400)) {
    const height = (DOSES_AT_PEAK * factor(random, 1.8)) / (waves.length === 0 ? 1 : 3);
    waves.push({ peakDay, height, width: between(random, 25, 50) });
  }
  return curveOf(DOSES_BETWEEN_CAMPAIGNS, waves, days);
}
