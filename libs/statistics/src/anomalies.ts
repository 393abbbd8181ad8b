import { type Day, type Run, runEnd, type Span, valueOn } from '@epistream/model';
import { type Moments, momentsOf } from './moments';

export interface Anomaly {
  readonly day: Day;
  readonly kind: 'negative' | 'spike' | 'stalled';
  /** The negative figure, the spike's value, or the length of the stall in days. */
  readonly value: number;
}

/** The spans of the rules, in days for a daily metric and otherwise in its weeks or months. */
const SPANS = {
  // Two weeks either side compare a place that reports weekly with its other reports. A stall is longer than the gap
  // between fortnightly reports.
  days: { spikeWindow: 14, leastNeighbours: 7, leastStall: 15, beforeStall: 28 },
  periods: { spikeWindow: 4, leastNeighbours: 4, leastStall: 3, beforeStall: 4 },
};
type Spans = (typeof SPANS)['days'];

const SPIKE = { leastValue: 100, factor: 5 };
/** Enough activity before a stall that silence is unlikely. */
const LEAST_SUM_BEFORE_STALL = 280;

function describeDays({ start, values }: Run, from: Day, to: Day): Moments {
  return momentsOf(values, Math.max(0, from - start), Math.min(values.length, to - start));
}

function isSpike(run: Run, day: Day, value: number, { spikeWindow, leastNeighbours }: Spans): boolean {
  if (value < SPIKE.leastValue || value < SPIKE.factor * valueOn(run, day - 1)) return false;
  const before = describeDays(run, day - spikeWindow, day);
  const after = describeDays(run, day + 1, day + 1 + spikeWindow);
  return before.count + after.count >= leastNeighbours && value >= SPIKE.factor * Math.max(before.max, after.max);
}

/** The days from `day` on with 0 or no value, when that amounts to a stall; otherwise 0. */
function stalledDays(run: Run, day: Day, lastDay: Day, { leastStall, beforeStall }: Spans): number {
  let end = day;
  while (end <= lastDay && !valueOn(run, end)) end++;
  if (end - day < leastStall) return 0;
  return describeDays(run, day - beforeStall, day).sum >= LEAST_SUM_BEFORE_STALL ? end - day : 0;
}

/** By day, then kind. `totals` is empty unless the metric is cumulative. `lastDay` is the last that any location reported. */
export function findAnomalies(values: Run, totals: Run, lastDay: Day, spans: Spans = SPANS.days): Anomaly[] {
  const found: Anomaly[] = [];
  for (let day = values.start; day <= runEnd(values); day++) {
    const value = valueOn(values, day);
    const total = valueOn(totals, day);
    if (value < 0 || total < 0) found.push({ day, kind: 'negative', value: value < 0 ? value : total });
    if (value > 0 && isSpike(values, day, value, spans)) found.push({ day, kind: 'spike', value });
    const stalled = !value && valueOn(values, day - 1) ? stalledDays(values, day, lastDay, spans) : 0;
    if (stalled > 0) found.push({ day, kind: 'stalled', value: stalled });
  }
  return found;
}

/**
 * Likewise for figures by week or month, each dated by its period's last day. Spread over days, a report would be
 * flagged once for each of them, and would never stand out from its neighbours.
 */
export function findPeriodAnomalies(values: Float64Array, totals: Float64Array, periods: readonly Span[]): Anomaly[] {
  const found = findAnomalies({ start: 0, values }, { start: 0, values: totals }, periods.length - 1, SPANS.periods);
  return found.map(({ day: index, kind, value }) => {
    const { start, end } = periods[index]!;
    return { day: end - 1, kind, value: kind === 'stalled' ? periods[index + value - 1]!.end - start : value };
  });
}
