// How a file's figures differ from the stored ones, for the guard, the dry run and the choice of a dataset.
import { type Day, holdsFigures, periodOf, periodStart, type Publication, type Run, runEnd } from '@epistream/model';
import type { MetricExtent, VersionMetadata } from '@epistream/store';
import type { Baseline } from './baseline';
import { withStoredSeries } from './stored-series';
import { surveyOf } from './survey';

/** Late reports and corrections are usual for this long, and at least for this many periods. */
const RECENT_DAYS = 56;
const RECENT_PERIODS = 3;
/** In a short history, half of it counts as settled, but never the last four weeks. */
const LEAST_RECENT_DAYS = 28;
/** A figure that moves by less than this share of itself is about equal. */
const MATERIAL_CHANGE = 0.1;
const LARGEST_KEPT = 10;

export interface CellChange {
  readonly location: string;
  readonly series: string;
  readonly day: Day;
  readonly old: number;
  readonly new: number;
}

/** Some stored cells that the file states too. */
export interface Overlap {
  cells: number;
  /** Those that are not 0 in both, which could have shown a difference. */
  telling: number;
  /** Those that are not about equal. */
  changed: number;
  oldSum: number;
  newSum: number;
}

export interface SeriesComparison {
  readonly stored: MetricExtent;
  /** The last day of its settled history. */
  readonly settledBy: Day;
  readonly settled: Overlap;
  readonly recent: Overlap;
}

export interface Comparison {
  /** Of the series that hold figures in both. */
  readonly series: readonly SeriesComparison[];
  /** The furthest first. */
  readonly largest: readonly CellChange[];
}

export function noOverlap(): Overlap {
  return { cells: 0, telling: 0, changed: 0, oldSum: 0, newSum: 0 };
}

export function sumOverlaps(overlaps: readonly Overlap[]): Overlap {
  const total = noOverlap();
  for (const one of overlaps) for (const key of Object.keys(total) as (keyof Overlap)[]) total[key] += one[key];
  return total;
}

function lastSettledDay(stored: MetricExtent): Day {
  const [first, last] = [stored.firstDay!, stored.lastDay!];
  let byPeriods = last;
  for (let i = 0; i < RECENT_PERIODS; i++) byPeriods = periodStart(byPeriods, periodOf(stored)) - 1;
  return Math.min(byPeriods, last - Math.max(LEAST_RECENT_DAYS, Math.min(RECENT_DAYS, (last - first) >> 1)));
}

const distanceOf = (change: CellChange): number => Math.abs(change.new - change.old);

function compareRuns(
  location: string,
  reported: Run,
  stored: Run,
  into: SeriesComparison,
  largest: CellChange[],
): void {
  const end = Math.min(runEnd(reported), runEnd(stored));
  for (let day = Math.max(reported.start, stored.start); day < end; day++) {
    const old = stored.values[day - stored.start]!;
    const now = reported.values[day - reported.start]!;
    const distance = Math.abs(now - old);
    if (Number.isNaN(distance)) continue;
    const overlap = day <= into.settledBy ? into.settled : into.recent;
    overlap.cells++;
    if (old === 0 && now === 0) continue;
    overlap.telling++;
    overlap.oldSum += old;
    overlap.newSum += now;
    if (distance === 0) continue;
    if (distance >= MATERIAL_CHANGE * Math.max(Math.abs(old), Math.abs(now))) overlap.changed++;
    if (largest.length === LARGEST_KEPT && distance <= distanceOf(largest.at(-1)!)) continue;
    largest.push({ location, series: into.stored.name, day, old, new: now });
    largest.sort((a, b) => distanceOf(b) - distanceOf(a)).splice(LARGEST_KEPT);
  }
}

/** Compares each cell's latest value in the file with the one that it has in that version. */
export async function compareWithStored(
  publication: Publication,
  baseline: Baseline,
  { metrics, version }: VersionMetadata,
): Promise<Comparison> {
  const { days } = surveyOf(publication);
  const declared = new Set(publication.metrics.filter(holdsFigures).map(({ name }) => name));
  const series = new Map<string, SeriesComparison>();
  for (const stored of metrics) {
    if (!declared.has(stored.name) || stored.lastDay === null || stored.lastDay < days.start) continue;
    series.set(stored.name, { stored, settledBy: lastSettledDay(stored), settled: noOverlap(), recent: noOverlap() });
  }
  const largest: CellChange[] = [];
  if (series.size === 0) return { series: [], largest };

  const { locationIndex } = baseline;
  const ids = new Set(locationIndex.locations(version).map(({ id }) => id));
  // A location that the file renames is compared with what its old name holds.
  const shared = publication.locations.flatMap(({ location, reports }) => {
    const id = [location.id, ...(location.aliases ?? [])].find((one) => ids.has(one));
    return id === undefined ? [] : { location: { id }, reports };
  });
  const items = locationIndex.inOrdinalOrder(shared, ({ location }) => location.id);
  for await (const chunk of withStoredSeries(baseline, items, { names: [...series.keys()], days, version })) {
    for (const [{ location, reports }, stored] of chunk) {
      for (const [name, run] of stored) {
        const reported = reports.get(name);
        if (reported) compareRuns(location.id, reported, run, series.get(name)!, largest);
      }
    }
  }
  return { series: [...series.values()], largest };
}
