// Reads a chosen metric from the store, adding up its strata where it has several.
import {
  blankRun,
  type Location,
  groupBy,
  type MetricKind,
  type Run,
  runEnd,
  type Span,
  spanOf,
  valueOn,
} from '@epistream/model';
import type { Patch, Snapshot } from '@epistream/store';
import type { ChosenMetric } from './strata';

/** A day has a sum when any stratum reports on it. A running total goes on counting on the days that it skips. */
function addReports(strata: readonly Run[], kind: MetricKind, { start, end }: Span = spanOf(strata)): Run {
  const sums = blankRun(start, end);
  for (const run of strata) {
    for (let day = Math.max(start, run.start); day < Math.min(end, runEnd(run)); day++) {
      const report = run.values[day - run.start]!;
      if (!Number.isNaN(report)) sums.values[day - start] = (sums.values[day - start] || 0) + report;
    }
  }
  if (kind === 'daily') return sums;
  for (const run of strata) {
    for (let day = run.start, latest = 0; day < end; day++) {
      const report = valueOn(run, day);
      if (!Number.isNaN(report)) latest = report;
      else if (day >= start) sums.values[day - start]! += latest;
    }
  }
  return sums;
}

/** What each version made of the sum, on the days that it could have changed. */
function addPatches(strata: readonly Patch[][], kind: MetricKind): Patch[] {
  const all = spanOf(strata.flat());
  const current = strata.map(() => blankRun(all.start, all.end));
  const tagged = strata.flatMap((patches, i) => patches.map((patch) => ({ patch, run: current[i]! })));
  return [...groupBy(tagged, ({ patch }) => patch.version)]
    .sort(([a], [b]) => a - b)
    .map(([version, written]) => {
      for (const { patch, run } of written) run.values.set(patch.values, patch.start - all.start);
      const { start, end } = spanOf(written.map(({ patch }) => patch));
      return { version, ...addReports(current, kind, { start, end: kind === 'daily' ? end : all.end }) };
    });
}

/** Reads the same chunks of locations from every stratum, and combines what each location has in them. */
async function* inStep<Found>(
  readers: readonly AsyncGenerator<[Location, Found][]>[],
  add: (strata: Found[]) => Found,
): AsyncGenerator<[Location, Found][]> {
  for (;;) {
    const steps = await Promise.all(readers.map((reader) => reader.next()));
    const chunks = steps.flatMap((step) => (step.done ? [] : [step.value]));
    if (chunks.length === 0) return;
    yield chunks[0]!.map(([location], i) => [location, add(chunks.map((chunk) => chunk[i]![1]))]);
  }
}

export function readReports(
  snapshot: Snapshot,
  metric: ChosenMetric,
  locations: readonly Location[],
): AsyncGenerator<[Location, Run][]> {
  if (!metric.parts) return snapshot.reports(metric, locations);
  // With the days of the sum, all strata are read in chunks of one size.
  const readers = metric.parts.map(({ name }) => snapshot.reports({ ...metric, name }, locations));
  return inStep(readers, (strata) => addReports(strata, metric.kind));
}

export function readPatches(
  snapshot: Snapshot,
  metric: ChosenMetric,
  locations: readonly Location[],
): AsyncGenerator<[Location, Patch[]][]> {
  if (!metric.parts) return snapshot.patches(metric.name, locations);
  const readers = metric.parts.map(({ name }) => snapshot.patches(name, locations));
  return inStep(readers, (strata) => addPatches(strata, metric.kind));
}
