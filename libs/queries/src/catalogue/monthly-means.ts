import {
  addsOverPlaces,
  addsOverTime,
  choiceOption,
  chunksOf,
  formatDay,
  getOrCreate,
  measureOf,
  type Metric,
  splitByYear,
  yearOf,
} from '@epistream/model';
import { type CountrySums, monthlyResults, ResultReader, valueSpanOf, yearsOf } from '@epistream/store';
import { monthsOfYear, type MonthSum, sumAreaMonths, summariseMonths, sumMonths, tidySum } from '@epistream/statistics';
import { areaFigures, type FigureTable } from '../area-figures';
import { type Area, groupIntoAreas } from '../areas';
import { byOption, PER_HEAD_OPTIONS } from '../common-options';
import { noteCoverage } from '../coverage';
import { noteCorrections, notePartialEnd, noteSpreading } from '../period-notes';
import { type Batches, defineQuery, lasting, orNull, type Row } from '../query';
import { within } from '../series';
import { type ChosenMetric } from '../strata';
import { summariesOf } from '../summaries';
import type { View } from '../view';

/** Rows are made for this many areas at a time, so that a long result is never held whole. */
const AREAS_PER_READ = 512;
/** Notes come before rows, so only a result of at most this many rows is looked through for negative months. */
const MAX_HELD_ROWS = 200_000;

function rowsOf(area: string, months: readonly MonthSum[], metric: Metric): Row[] {
  return months.map(([month, days, figure]) => {
    const sum = tidySum(figure, metric);
    return addsOverTime(metric)
      ? [area, month, days, sum, sum / days]
      : [area, month, days, null, tidySum(figure / days, metric)];
  });
}

/** Gives a year's rows by country. */
const materialisedSums = new ResultReader(
  'monthly',
  (year) => monthsOfYear(year).map(monthlyResults.sums),
  (stored: (CountrySums | null)[], year, metric) => {
    const byCountry = new Map<string, MonthSum[]>();
    monthsOfYear(year).forEach((month, i) => {
      for (const [country, days, sum] of stored[i] ?? [])
        getOrCreate(byCountry, country, () => []).push([month, days, sum]);
    });
    return new Map([...byCountry].map(([country, months]) => [country, lasting(rowsOf(country, months, metric))]));
  },
);

async function* summedRows(view: View, metric: ChosenMetric, areas: readonly Area[]): AsyncGenerator<Row[]> {
  const source = summariesOf(view, metric);
  for (const chunk of chunksOf(areas, AREAS_PER_READ)) {
    const members = chunk.map(({ locations }) => locations);
    const sums = await sumAreaMonths(source, members);
    for (const [i, area] of chunk.entries()) yield rowsOf(area.name, sums[i]!, metric);
  }
}

/** For figures that are plain sums of the locations' months, which the monthly processor maintains. */
async function rowsOfSums(
  view: View,
  metric: ChosenMetric,
  areas: readonly Area[],
  areCountries: boolean,
): Promise<Batches> {
  const years = areCountries ? await view.materialised(materialisedSums, metric) : undefined;
  if (!years) return summedRows(view, metric, areas);
  return areas.flatMap(({ name }) => years.map((year) => year.get(name) ?? []));
}

/** For figures per head, ratios and means of rates. The table is by month. */
async function* rowsOfWeighted(table: FigureTable, metric: ChosenMetric, scale: number): AsyncGenerator<Row[]> {
  for await (const figures of table.figures()) {
    const { area, values, days } = figures;
    const sums = addsOverPlaces(metric) ? figures.plainSums().values : values.map((value) => value / scale);
    yield table.periods.flatMap(({ date, isInWindow }, i) => {
      if (!isInWindow || days[i] === 0) return [];
      const [sum, mean] = addsOverTime(metric) ? [sums[i]!, values[i]! / days[i]!] : [NaN, values[i]!];
      return [[area.name, formatDay(date).slice(0, 7), days[i]!, orNull(sum), orNull(mean)]];
    });
  }
}

/** The table is by day. */
async function* rowsOfTotals(view: View, table: FigureTable, metric: ChosenMetric): AsyncGenerator<Row[]> {
  const monthsOf = (values: Float64Array): MonthSum[] =>
    splitByYear(within({ start: valueSpanOf(metric).start, values }, view.window)).flatMap((year) =>
      sumMonths(yearOf(year.start), [summariseMonths(year)]),
    );
  for await (const figures of table.figures()) {
    const means = new Map(monthsOf(figures.totals).map(([month, days, sum]) => [month, sum / days]));
    yield monthsOf(figures.plainSums().totals).map(([month, days, sum]) => {
      return [figures.area.name, month, days, addsOverPlaces(metric) ? sum : null, means.get(month) ?? null];
    });
  }
}

async function withCorrectionsNoted(view: View, batches: Batches): Promise<Batches> {
  const held: (readonly Row[])[] = [];
  // The rows that a rollup stores are there already, and waiting for each batch would slow every request for them.
  if (Symbol.iterator in batches) for (const batch of batches) held.push(batch);
  else for await (const batch of batches) held.push(batch);
  const negative = held.filter((batch) => batch.some((row) => (row[3] as number) < 0));
  noteCorrections(view, [...new Set(negative.map(([row]) => row![0] as string))]);
  return held;
}

export const monthlyMeans = defineQuery({
  name: 'monthly-means',
  summary: 'Mean daily value by area and month',
  definition:
    '`mean` is `sum` over the `days` of the month on which the area has a value. A level, a rate or a ratio has no `sum`, and a ratio is pooled. `per` ' +
    'and `scale` apply to `mean` alone.',
  processor: 'monthly',
  columns: { area: 'string', month: 'string', days: 'integer', sum: 'number', mean: 'number' },
  options: {
    by: byOption('country'),
    of: choiceOption('average the daily value or the running total', ['value', 'total'], 'value'),
    ...PER_HEAD_OPTIONS,
  },

  async run(view, options) {
    const ofTotals = options.of === 'total';
    const metric = ofTotals ? view.cumulativeMetric(options.metric, 'of=total') : view.metric(options.metric);
    const { by, per, scale } = options;
    const areas = groupIntoAreas(await view.locations(), by);
    const averagesRates =
      !!metric.quotient || (!addsOverPlaces(metric) && areas.some(({ locations }) => locations.length > 1));
    const isWeighted = ofTotals || averagesRates || per !== undefined || scale !== 1;
    const every = ofTotals ? 'day' : 'month';
    const table = isWeighted
      ? await areaFigures(view, metric, { by, per, scale, every, cutsReports: true, history: 0 })
      : undefined;
    if (!ofTotals) noteSpreading(view, metric, 'month');
    notePartialEnd(view, metric, 'month');
    await noteCoverage(view, metric, table?.areas ?? areas, !table && by === 'country' ? 'countries' : undefined);
    if (table && ofTotals) return { rows: rowsOfTotals(view, table, metric) };
    const rows = table ? rowsOfWeighted(table, metric, scale) : await rowsOfSums(view, metric, areas, by === 'country');
    const isHeld = measureOf(metric) === 'count' && areas.length * 12 * yearsOf(metric).length <= MAX_HELD_ROWS;
    return { rows: isHeld ? await withCorrectionsNoted(view, rows) : rows };
  },
});
