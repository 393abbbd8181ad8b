import { type Day, type Run, runEnd, valueOn } from '@epistream/model';
import { type Moments, momentsOf } from './moments';

export interface Anomaly {
  readonly day: Day;
  readonly kind: 'negative' | 'spike' | 'stalled';
  /** The negative figure, the spike's value, or the length of the stall in days. */
  readonly value: number;
}

/** Two weeks either side, so that a place that reports weekly is compared with its other reports. */
const SPIKE = { leastValue: 100, factor: 5, windowDays: 14, leastNeighbours: 7 };
/** Longer than the gap between fortnightly reports, after enough activity that silence is unlikely. */
const STALL = { leastDays: 15, priorDays: 28, leastPriorSum: 280 };

function describeDays({ start, values }: Run, from: Day, to: Day): Moments {
  return momentsOf(values, Math.max(0, from - start), Math.min(values.length, to - start));
}

function isSpike(run: Run, day: Day, value: number): boolean {
  if (value < SPIKE.leastValue || value < SPIKE.factor * valueOn(run, day - 1)) return false;
  const before = describeDays(run, day - SPIKE.windowDays, day);
  const after = describeDays(run, day + 1, day + 1 + SPIKE.windowDays);
  return before.count + after.count >= SPIKE.leastNeighbours && value >= SPIKE.factor * Math.max(before.max, after.max);
}

/** The days from `day` on with 0 or no value, when that amounts to a stall; otherwise 0. */
function stalledDays(run: Run, day: Day, lastDay: Day): number {
  let end = day;
  while (end <= lastDay && !valueOn(run, end)) end++;
  if (end - day < STALL.leastDays) return 0;
  return describeDays(run, day - STALL.priorDays, day).sum >= STALL.leastPriorSum ? end - day : 0;
}

/** By day, then kind. `totals` is empty for a daily metric. `lastDay` is the last that any location reported. */
export function findAnomalies(values: Run, totals: Run, lastDay: Day): Anomaly[] {
  const found: Anomaly[] = [];
  for (let day = values.start; day <= runEnd(values); day++) {
    const value = valueOn(values, day);
    const total = valueOn(totals, day);
    if (value < 0 || total < 0) found.push({ day, kind: 'negative', value: value < 0 ? value : total });
    if (value > 0 && isSpike(values, day, value)) found.push({ day, kind: 'spike', value });
    const stalled = !value && valueOn(values, day - 1) ? stalledDays(values, day, lastDay) : 0;
    if (stalled > 0) found.push({ day, kind: 'stalled', value: stalled });
  }
  return found;
}
