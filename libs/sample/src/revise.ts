import {
  type Day,
  LIMITS,
  type MetricKind,
  type Publication,
  type Run,
  blankRun,
  countValues,
  runEnd,
  sliceRun,
  spanOf,
  sumOf,
  trimRun,
} from '@epistream/model';
import { checkCount } from './check-count';
import { type Random, below, countAround, streamFor } from './streams';

export interface RevisionOptions {
  readonly seed?: number;
  /** Days added after the file's last. */
  readonly newDays?: number;
  /** How many reported cells get another value; all of them, if there are fewer. */
  readonly corrections?: number;
}

const RECENT_DAYS = 14;

/** A copy that goes on from `from` up to but not including `end`, at about its recent pace. */
function extend(run: Run, kind: MetricKind, from: Day, end: Day, random: Random): Run {
  const recent = trimRun(sliceRun(run, runEnd(run) - RECENT_DAYS, runEnd(run))).values;
  let total = recent.at(-1) ?? 0;
  const growth = kind === 'cumulative' ? total - (recent[0] ?? 0) : sumOf(recent, (value) => value || 0);
  const pace = Math.max(0, growth) / RECENT_DAYS;

  const extended = blankRun(run.start, end > from ? end : runEnd(run));
  extended.values.set(run.values);
  for (let day = from; day < end; day++) {
    const count = countAround(random, pace);
    total += count;
    extended.values[day - run.start] = kind === 'cumulative' ? total : count;
  }
  return extended;
}

/** Changes, in place, `count` of the cells reported before `end`. Each is as likely as any other. */
function rewrite(runs: readonly Run[], end: Day, count: number, random: Random): void {
  const histories = runs.map((run) => sliceRun(run, run.start, end));
  let cellsLeft = sumOf(histories, countValues);
  let wanted = count;
  for (const { values } of histories) {
    for (let i = 0; i < values.length && wanted > 0; i++) {
      const value = values[i]!;
      if (Number.isNaN(value) || below(random, cellsLeft--) >= wanted) continue;
      const change = 1 + below(random, 0.02 * Math.abs(value));
      values[i] = value >= change && random() < 0.5 ? value - change : value + change;
      wanted--;
    }
  }
}

/** The publisher's next file: every series gains the new days, and some history is rewritten. The input is kept. */
export function reviseOutbreak(publication: Publication, options: RevisionOptions = {}): Publication {
  const { seed = 1, newDays = 1, corrections = 10 } = options;
  checkCount('newDays', newDays, 0, LIMITS.spanYears * 366);
  checkCount('corrections', corrections, 0, LIMITS.cells);
  const runsOf = (file: Publication): Run[] => file.locations.flatMap(({ reports }) => [...reports.values()]);
  const { end } = spanOf(runsOf(publication));
  const random = streamFor(seed, `revision on day ${end}`);

  const locations = publication.locations.map(({ location, reports }) => {
    const extended = new Map<string, Run>();
    for (const { name, kind } of publication.metrics) {
      const run = reports.get(name);
      if (run?.values.length) extended.set(name, extend(run, kind, end, end + newDays, random));
    }
    return { location, reports: extended };
  });
  const revised = { ...publication, locations };
  rewrite(runsOf(revised), end, corrections, random);
  return revised;
}
