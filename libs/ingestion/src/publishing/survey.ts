import {
  blankRun,
  countValues,
  type Day,
  type LocationReports,
  type Metric,
  periodOf,
  type Run,
  spanOf,
  type Span,
} from '@epistream/model';

/** What the checks and the comparison need to know of all of a file's reports. */
export interface Survey {
  readonly cells: number;
  readonly days: Span;
  /** For each weekly or monthly metric, a run with a number on each day on which any location has a report. */
  readonly calendars: ReadonlyMap<string, Run>;
}

const surveys = new WeakMap<readonly LocationReports[], Survey>();

function calendarOf(days: ReadonlySet<Day>, { start, end }: Span): Run {
  const calendar = blankRun(start, end);
  for (const day of days) calendar.values[day - start] = 0;
  return calendar;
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
  let cells = 0;
  function* counted(): Generator<Run> {
    for (const { reports } of locations) {
      for (const [metric, run] of reports) {
        cells += countValues(run);
        const days = reportDays.get(metric);
        if (days) for (let i = 0; i < run.values.length; i++) if (!Number.isNaN(run.values[i])) days.add(run.start + i);
        yield run;
      }
    }
  }
  const days = spanOf(counted());
  const calendars = new Map([...reportDays].map(([metric, own]) => [metric, calendarOf(own, days)]));
  const survey = { cells, days, calendars };
  surveys.set(locations, survey);
  return survey;
}
