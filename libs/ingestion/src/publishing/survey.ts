import {
  blankRun,
  countValues,
  type Day,
  EMPTY_RUN,
  getOrCreate,
  holdsFigures,
  type LocationReports,
  type Metric,
  periodOf,
  type Run,
  runEnd,
  spanOf,
  type Span,
  sumOf,
  trimRun,
} from '@epistream/model';
import { type MetricExtent, widenExtent } from '@epistream/store';

/** How much a file holds of one metric. */
export type Extent = Pick<MetricExtent, 'cells' | 'locations' | 'firstDay' | 'lastDay'>;

/** What the checks and the comparison need to know of all of a file's reports. */
export interface Survey {
  readonly cells: number;
  readonly days: Span;
  /** Of the metrics that have a report. */
  readonly extents: ReadonlyMap<string, Extent>;
  /** For each weekly or monthly metric, a run with a number on each day on which any location has a report. */
  readonly calendars: ReadonlyMap<string, Run>;
}

const surveys = new WeakMap<readonly LocationReports[], Survey>();

function calendarOf(days: ReadonlySet<Day>): Run {
  if (days.size === 0) return EMPTY_RUN;
  const start = Math.min(...days);
  const calendar = blankRun(start, Math.max(...days) + 1);
  for (const day of days) calendar.values[day - start] = 0;
  return calendar;
}

function count(extents: Map<string, Extent>, metric: string, run: Run): void {
  if (run.values.length === 0) return;
  const extent = getOrCreate(extents, metric, () => ({ cells: 0, locations: 0, firstDay: null, lastDay: null }));
  extent.cells += countValues(run);
  extent.locations++;
  widenExtent(extent, run.start, runEnd(run) - 1);
}

/** Goes through the locations once, however often it is asked, since a large file makes its runs anew each time. */
export function surveyOf({
  metrics,
  locations,
}: {
  readonly metrics: readonly Metric[];
  readonly locations: readonly LocationReports[];
}): Survey {
  const known = surveys.get(locations);
  if (known) return known;
  const reportDays = new Map(
    metrics.flatMap((metric) => (periodOf(metric) === 'day' ? [] : [[metric.name, new Set<Day>()] as const])),
  );
  const extents = new Map<string, Extent>();
  function* counted(): Generator<Run> {
    for (const { reports } of locations) {
      for (const [metric, run] of reports) {
        count(extents, metric, trimRun(run));
        const days = reportDays.get(metric);
        if (days) for (let i = 0; i < run.values.length; i++) if (!Number.isNaN(run.values[i])) days.add(run.start + i);
        yield run;
      }
    }
  }
  const days = spanOf(counted());
  const calendars = new Map([...reportDays].map(([metric, own]) => [metric, calendarOf(own)]));
  const marks = sumOf(metrics, (series) => (holdsFigures(series) ? 0 : (extents.get(series.name)?.cells ?? 0)));
  const survey = { cells: sumOf(extents.values(), ({ cells }) => cells) - marks, days, extents, calendars };
  surveys.set(locations, survey);
  return survey;
}
