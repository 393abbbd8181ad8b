import {
  blankRun,
  CodedRefusal,
  type Day,
  formatDay,
  type LocationReports,
  type Metric,
  noteOf,
  type Run,
  runEnd,
  spanOf,
  valueOn,
} from '@epistream/model';
import { quote } from '../wording';

/** The names of the metrics whose zeros were filled in for absent rows, and so are no sign of a report. */
export function filledMetrics(metrics: readonly Metric[]): Set<string> {
  return new Set(metrics.filter(({ missing }) => missing === 'zero').map(({ name }) => name));
}

/** The first day on which both have a figure of one metric that passes the test. */
function firstSharedDay(
  one: LocationReports,
  other: LocationReports,
  filled: ReadonlySet<string>,
  test: (a: number, b: number) => boolean,
): Day | undefined {
  for (const [metric, run] of one.reports) {
    const otherRun = other.reports.get(metric);
    if (!otherRun) continue;
    const end = Math.min(runEnd(run), runEnd(otherRun));
    for (let day = Math.max(run.start, otherRun.start); day < end; day++) {
      const [a, b] = [valueOn(run, day), valueOn(otherRun, day)];
      if (!Number.isNaN(a + b) && !(filled.has(metric) && a * b === 0) && test(a, b)) return day;
    }
  }
  return undefined;
}

export function reportOnOneDay(one: LocationReports, other: LocationReports, filled: ReadonlySet<string>): boolean {
  return firstSharedDay(one, other, filled, () => true) !== undefined;
}

export function refuseDisagreement(one: LocationReports, other: LocationReports, filled: ReadonlySet<string>): void {
  const day = firstSharedDay(one, other, filled, (a, b) => a !== b);
  if (day === undefined) return;
  const names = `${quote(one.location.id)} and ${quote(other.location.id)}`;
  const advice = 'remove the wrong row, or pass --repeats add if each holds a part';
  const text = `--alias makes one location of ${names}, but they differ on ${formatDay(day)}; ${advice}`;
  throw new CodedRefusal(
    noteOf('aliases-differ', { ids: [one.location.id, other.location.id], date: formatDay(day) }, text),
  );
}

/** The reports of all as one location's. Where two have a figure, they are added if `adds` says so, and else agree. */
export function mergeReports(parts: readonly LocationReports[], adds: boolean): ReadonlyMap<string, Run> {
  if (parts.length === 1) return parts[0]!.reports;
  const merged = new Map<string, Run>();
  for (const metric of new Set(parts.flatMap(({ reports }) => [...reports.keys()]))) {
    const runs = parts.flatMap(({ reports }) => reports.get(metric) ?? []);
    const { start, end } = spanOf(runs);
    const whole = blankRun(start, end);
    for (const run of runs) {
      run.values.forEach((value, i) => {
        const at = run.start + i - start;
        const earlier = whole.values[at] || 0;
        // A zero may have been filled in for an absent row, so it yields to a figure.
        if (!Number.isNaN(value)) whole.values[at] = adds ? earlier + value : value || earlier;
      });
    }
    merged.set(metric, whole);
  }
  return merged;
}
