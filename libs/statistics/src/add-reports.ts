import { blankRun, type Day, EMPTY_RUN, nextRestart, type Run, spanOf, valueOn } from '@epistream/model';
import type { Meaning } from './values';

/**
 * One place's sum of some parts, which has a report on each day on which any part has one. A running total goes on
 * counting on the days that it skips, until it restarts. One part alone is given back as it is.
 */
export function addReports(parts: readonly Run[], { kind, restarts }: Pick<Meaning, 'kind' | 'restarts'>): Run {
  if (parts.length < 2) return parts[0] ?? EMPTY_RUN;
  const { start, end } = spanOf(parts);
  const sums = blankRun(start, end);
  for (const { start: first, values } of parts) {
    const own = sums.values.subarray(first - start);
    for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) own[i] = (own[i] || 0) + values[i]!;
  }
  if (kind !== 'cumulative') return sums;
  for (const run of parts) {
    if (run.values.length === 0) continue;
    for (let day: Day = run.start, latest = 0, latestDay = day; day < end; day++) {
      const report = valueOn(run, day);
      if (!Number.isNaN(report)) {
        latest = report;
        latestDay = day;
      } else if (!Number.isNaN(sums.values[day - start]) && day < nextRestart(latestDay, restarts)) {
        sums.values[day - start]! += latest;
      }
    }
  }
  return sums;
}
