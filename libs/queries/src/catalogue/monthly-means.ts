import { choiceOption, compareText, getOrCreate, groupBy, type Run, splitByYear, yearOf } from '@epistream/model';
import { type CountrySums, type MetricExtent, monthlyResults, yearsOf } from '@epistream/store';
import { type MonthSum, type MonthSummary, summariseMonths, sumMonths } from '@epistream/statistics';
import { type Area, divisorOf, foldAreas, groupIntoAreas, sumAreas } from '../areas';
import { byOption, perOption } from '../common-options';
import { defineQuery, hasDefaults, orNull, type Row } from '../query';
import { within } from '../series';
import type { View } from '../view';

type SummariesByYear = Map<number, MonthSummary[]>;

function addYears(years: SummariesByYear, run: Run): SummariesByYear {
  for (const part of splitByYear(run)) getOrCreate(years, yearOf(part.start), () => []).push(summariseMonths(part));
  return years;
}

function rowsOf(area: string, months: readonly MonthSum[], divisor: number): Row[] {
  return months.map(([month, days, sum]) => [area, month, days, sum, orNull(sum / days / divisor)]);
}

function* materialisedRows(years: readonly CountrySums[][]): Generator<Row[]> {
  const countries = groupBy(years.flat(), ([country]) => country);
  for (const country of [...countries.keys()].sort(compareText)) {
    const months = countries.get(country)!.flatMap(([, sums]) => sums);
    yield rowsOf(country, months, 1);
  }
}

async function* totalsByYear(view: View, metric: MetricExtent, areas: Area[]): AsyncGenerator<[Area, SummariesByYear]> {
  for await (const [area, sum] of sumAreas(view, metric, areas)) {
    yield [area, addYears(new Map(), within(sum.totals(), view.window))];
  }
}

function valuesByYear(view: View, metric: MetricExtent, areas: Area[]): AsyncGenerator<[Area, SummariesByYear]> {
  const start = (): SummariesByYear => new Map();
  return foldAreas(view, metric, areas, start, (years, series) =>
    addYears(years, within(series.values(), view.window)),
  );
}

async function* foldedRows(
  areas: AsyncIterable<[Area, SummariesByYear]>,
  per: string | undefined,
): AsyncGenerator<Row[]> {
  for await (const [area, years] of areas) {
    const months = [...years].sort((a, b) => a[0] - b[0]).flatMap(([year, summaries]) => sumMonths(year, summaries));
    yield rowsOf(area.name, months, divisorOf(area, per));
  }
}

export const monthlyMeans = defineQuery({
  name: 'monthly-means',
  summary: 'Mean daily value by area and month',
  definition: '`mean` is `sum` over the `days` of the month on which the area has a value. `per` divides `mean` alone.',
  processor: 'monthly',
  columns: { area: 'string', month: 'string', days: 'integer', sum: 'number', mean: 'number' },
  options: {
    by: byOption('country'),
    of: choiceOption('average the daily value or the running total', ['value', 'total'], 'value'),
    per: perOption,
  },

  async run(view, options) {
    const ofTotals = options.of === 'total';
    const metric = ofTotals ? view.cumulativeMetric(options.metric, 'of=total') : view.metric(options.metric);
    view.checkAttribute(options.per);
    if (hasDefaults(options, { by: 'country', of: 'value', per: undefined })) {
      const materialised = await view.materialised<CountrySums[]>(
        'monthly',
        metric,
        yearsOf(metric).map(monthlyResults.sums),
      );
      if (materialised) return { rows: materialisedRows(materialised) };
    }
    const areas = groupIntoAreas(await view.locations(), options.by);
    return { rows: foldedRows((ofTotals ? totalsByYear : valuesByYear)(view, metric, areas), options.per) };
  },
});
