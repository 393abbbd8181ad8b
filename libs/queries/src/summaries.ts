// Gives a query the summaries that the main tables are made from: the stored ones where they suffice, and otherwise
// the same made from the reports.
import {
  type Day,
  type Location,
  monthStarts,
  overlap,
  type Run,
  sliceRun,
  type Span,
  yearOf,
  yearSpan,
} from '@epistream/model';
import {
  keepMonths,
  SUMMARISERS,
  type SummaryKind,
  type SummarySource,
  type YearSummaries,
} from '@epistream/statistics';
import { isStoredKind, valueSpanOf, yearsOf } from '@epistream/store';
import type { Series } from './series';
import { sharedSummaries } from './shared-summaries';
import { type ChosenMetric } from './strata';
import type { View } from './view';

function yearsInWindow(metric: ChosenMetric, window: Span): number[] {
  return yearsOf(metric).filter((year) => {
    const { start, end } = overlap(yearSpan(year), window);
    return start < end;
  });
}

/** Summarises the days that the view keeps of a run that each series gives. */
export function summariesFromReports(
  view: View,
  metric: ChosenMetric,
  runOf: (series: Series) => Run,
  window = view.window,
): SummarySource<Location> {
  const years = yearsInWindow(metric, window);
  const spans = years.map((year) => overlap(yearSpan(year), window));
  return {
    years,
    async read(kind, locations) {
      const byLocation = await view.mapSeries(
        metric,
        locations,
        (series) => {
          const run = runOf(series);
          return spans.map(({ start, end }) => {
            const days = sliceRun(run, start, end);
            return days.values.length > 0 ? SUMMARISERS[kind](days) : undefined;
          });
        },
        window,
      );
      return years.map((_, y) => byLocation.map((summaries) => summaries[y]));
    },
  };
}

/** Whether no stored summary of that kind mixes days with values from both sides of the start of that day. */
function isBoundary(day: Day, kind: SummaryKind, values: Span): boolean {
  if (day <= values.start || day >= values.end) return true;
  const starts = monthStarts(yearOf(day));
  return kind === 'months' ? starts.includes(day) : day === starts[0];
}

async function readStored(
  view: View,
  metric: ChosenMetric,
  kind: SummaryKind,
  locations: readonly Location[],
  window: Span,
): Promise<YearSummaries[] | undefined> {
  const suffice = [window.start, window.end].every((day) => isBoundary(day, kind, valueSpanOf(metric)));
  if (!suffice || !isStoredKind(kind)) return undefined;
  const years = yearsInWindow(metric, window);
  const series = view.summarisedAs(metric);
  const stored = series
    ? await view.snapshot.summaries(kind, series.name, years, locations)
    : await sharedSummaries(view, metric, kind, years, locations);
  if (kind !== 'months' || (window.start === -Infinity && window.end === Infinity)) return stored;
  return stored?.map((year, y) => year.map((summary) => summary && keepMonths(summary, years[y]!, window)));
}

/** The summaries of the daily values in the window, by default the view's. */
export function summariesOf(view: View, metric: ChosenMetric, window = view.window): SummarySource<Location> {
  const fromReports = summariesFromReports(view, metric, (series) => series.values(), window);
  return {
    years: fromReports.years,
    read: async (kind, locations) =>
      (await readStored(view, metric, kind, locations, window)) ?? fromReports.read(kind, locations),
  };
}
