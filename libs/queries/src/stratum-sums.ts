// Reads a chosen metric from the store, adding up its strata where it has several.
import {
  blankRun,
  type Location,
  getOrCreate,
  type MetricKind,
  type Run,
  sliceRun,
  type Span,
  spanOf,
  valueOn,
} from '@epistream/model';
import { daysNear, type Patch, type Snapshot } from '@epistream/store';
import type { ChosenMetric } from './strata';

/** A day has a sum when any stratum reports on it. A running total goes on counting on the days that it skips. */
function addReports(strata: readonly Run[], kind: MetricKind, { start, end }: Span = spanOf(strata)): Run {
  const sums = blankRun(start, end);
  for (const run of strata) {
    const { start: first, values } = sliceRun(run, start, end);
    const own = sums.values.subarray(first - start);
    for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) own[i] = (own[i] || 0) + values[i]!;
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
  const byVersion = new Map<number, { patches: Patch[]; strata: number[] }>();
  strata.forEach((patches, stratum) => {
    for (const patch of patches) {
      const written = getOrCreate(byVersion, patch.version, () => ({ patches: [], strata: [] }));
      written.patches.push(patch);
      written.strata.push(stratum);
    }
  });
  const all = spanOf(([] as Patch[]).concat(...strata));
  const current = strata.map(() => blankRun(all.start, all.end));
  return [...byVersion]
    .sort(([a], [b]) => a - b)
    .map(([version, written]) => {
      written.patches.forEach(({ start, values }, i) =>
        current[written.strata[i]!]!.values.set(values, start - all.start),
      );
      const { start, end } = spanOf(written.patches);
      return {
        version,
        start,
        values: addReports(current, kind, { start, end: kind === 'daily' ? end : all.end }).values,
      };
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
  days: Span,
): AsyncGenerator<[Location, Run][]> {
  if (!metric.parts) return snapshot.reports(metric, locations, days);
  // With the days of the sum, all strata are read in chunks of one size.
  const readers = metric.parts.map(({ name }) => snapshot.reports({ ...metric, name }, locations, days));
  return inStep(readers, (strata) => addReports(strata, metric.kind));
}

export function readPatches(
  snapshot: Snapshot,
  metric: ChosenMetric,
  locations: readonly Location[],
  days: Span,
): AsyncGenerator<[Location, Patch[]][]> {
  // The report before a running total's days may lie any way back, and differs from version to version.
  const from = metric.kind === 'cumulative' ? -Infinity : daysNear(days, metric).start;
  if (!metric.parts) return snapshot.patches(metric.name, locations, from);
  const readers = metric.parts.map(({ name }) => snapshot.patches(name, locations, from));
  return inStep(readers, (strata) => addPatches(strata, metric.kind));
}
