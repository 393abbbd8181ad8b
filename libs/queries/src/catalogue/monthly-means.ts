import { choiceOption, chunksOf, compareText, groupBy, splitByYear, yearOf } from '@epistream/model';
import { type CountrySums, type MetricExtent, monthlyResults, yearsOf } from '@epistream/store';
import { type MonthSum, sumAreaMonths, summariseMonths, sumMonths } from '@epistream/statistics';
import { type Area, divisorOf, groupIntoAreas, sumAreas } from '../areas';
import { byOption, perOption } from '../common-options';
import { defineQuery, hasDefaults, orNull, type Row } from '../query';
import { within } from '../series';
import { summariesOf } from '../summaries';
import type { View } from '../view';

/** Rows are made for this many areas at a time, so that a long result is never held whole. */
const AREAS_PER_READ = 512;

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

async function* rowsOfValues(view: View, metric: MetricExtent, areas: Area[], per?: string): AsyncGenerator<Row[]> {
  const source = summariesOf(view, metric);
  for (const chunk of chunksOf(areas, AREAS_PER_READ)) {
    const members = chunk.map(({ locations }) => locations);
    const sums = await sumAreaMonths(source, members);
    for (const [i, area] of chunk.entries()) yield rowsOf(area.name, sums[i]!, divisorOf(area, per));
  }
}

async function* rowsOfTotals(view: View, metric: MetricExtent, areas: Area[], per?: string): AsyncGenerator<Row[]> {
  for await (const [area, sum] of sumAreas(view, metric, areas)) {
    const years = splitByYear(within(sum.totals(), view.window));
    const months = years.flatMap((year) => sumMonths(yearOf(year.start), [summariseMonths(year)]));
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
    return { rows: (ofTotals ? rowsOfTotals : rowsOfValues)(view, metric, areas, options.per) };
  },
});
