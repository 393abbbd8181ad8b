import {
  compareText,
  formatDay,
  groupBy,
  InputError,
  listOption,
  matchesPattern,
  publicNameOf,
  monthStarts,
  sliceRun,
  splitByYear,
  topOption,
  yearOf,
} from '@epistream/model';
import { monthTrends, rank, readLine } from '@epistream/statistics';
import { noteFlatMonths, notePartialEnd, noteSpreading } from '../period-notes';
import { defineQuery, type Row } from '../query';
import { within } from '../series';
import type { View } from '../view';

function matchNames(view: View, pattern: string): string[] {
  if (!pattern.endsWith('*')) return [pattern];
  const matches = view.metricNames().filter((name) => matchesPattern(name, pattern));
  if (matches.length > 0) return matches;
  throw new InputError(
    `no metric matches ${JSON.stringify(pattern)}; the dataset has ${view.metricNames().join(', ')}`,
  );
}

export const forecasts = defineQuery({
  name: 'forecasts',
  summary: "The locations with the highest forecast for each next month's first day",
  definition:
    "Fits a line to each month's values and reads it on the first day of the next month (`date`). A location needs " +
    'two days above 0 in the month.',
  processor: 'daily',
  columns: { metric: 'string', date: 'string', rank: 'integer', location: 'string', forecast: 'number' },
  options: {
    metric: listOption("which series, by default the dataset's first; may end in *", 'NAME'),
    top: topOption('how many locations a metric and date', 5),
  },

  async run(view, options) {
    const patterns = options.metric.length > 0 ? options.metric : [publicNameOf(view.metric(undefined))];
    const names = [...new Set(patterns.flatMap((pattern) => matchNames(view, pattern)))].sort(compareText);
    const metrics = names.map((name) => view.metric(name, { oneOfSeveral: names.length > 1 }));
    const locations = await view.locations();
    for (const metric of metrics) {
      noteSpreading(view, metric, 'day');
      notePartialEnd(view, metric, 'month');
      noteFlatMonths(view, metric);
    }

    async function* rows(): AsyncGenerator<Row[]> {
      for (const [m, metric] of metrics.entries()) {
        const found = await view.mapSeries(metric, locations, (series) => {
          const values = within(series.values(), view.window);
          return splitByYear(values)
            .flatMap(monthTrends)
            .flatMap((trend) => {
              const day = monthStarts(yearOf(trend.origin)).find((start) => start > trend.origin)!;
              const active = sliceRun(values, trend.origin, day).values.filter((value) => value > 0);
              return active.length >= 2 ? { id: series.location.id, day, score: readLine(trend, day) } : [];
            });
        });
        for (const [day, scored] of [...groupBy(found.flat(), ({ day }) => day)].sort((a, b) => a[0] - b[0])) {
          yield rank(scored, options.top).map(({ id, score }, i) => [names[m]!, formatDay(day), i + 1, id, score]);
        }
      }
    }
    return { rows: rows(), settled: { metric: names } };
  },
});
