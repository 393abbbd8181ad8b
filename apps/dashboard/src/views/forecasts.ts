import { compareText, countOf, type DatasetSummary, groupBy, range } from '@epistream/model';
import { type Choices, plain } from '../figures/controls';
import { figure, tableOf } from '../figures/figure';
import { capitalise, dayFrom, showDate, showNumber, showOrdinal } from '../figures/format';
import { firstDayOf } from '../figures/periods';
import type { DashboardView } from '../figures/view';
import { metricLabel, valuesOf } from '../figures/wording';

/** The page opens on the last forecast whose month has at least this many days of data. */
const LEAST_DAYS = 14;

/** Metrics named `female.20-29`, `female.30-39` and so on are the family `female.*`. */
export function familiesOf({ metrics }: DatasetSummary): string[] {
  const named = metrics.filter(({ name }) => name.includes('.'));
  const families = groupBy(named, ({ name }) => `${name.slice(0, name.indexOf('.'))}.*`);
  return [...families].filter(([, members]) => members.length > 1).map(([pattern]) => pattern);
}

export const forecasts: DashboardView = {
  id: 'forecasts',
  title: 'Linear forecasts',
  choosesMetrics: true,
  definitions: [
    [
      'Forecast',
      'A straight line is fitted to a location’s daily values in one month, and read on the first day of the next. ' +
        'It needs two days above 0. This extends a trend and models no epidemic; a month that has just begun gives ' +
        'a shaky line. Forecasts with intervals and a track record are on each place’s page.',
    ],
  ],
  makesSense: ({ metrics }, { locations }) => locations.length > 1 && metrics.some(({ period }) => period === 'day'),

  async compose({ settings, dataset, metric, metrics, directory, ask }) {
    const families = familiesOf(dataset);
    const choices: Choices = [
      ...families.map((pattern) => [pattern, `${capitalise(pattern.slice(0, -2))}, every band`] as const),
      ...metrics.map((one) => [one.name, metricLabel(one)] as const),
    ];
    const fallback = settings.params.get('metric') ?? families[0] ?? metric.name;
    const series = settings.option('menu', 'series', 'Metric', choices, fallback);
    const top = settings.option('menu', 'top', 'Top', plain([5, 10, 20]));
    const answer = await ask('forecasts', { metric: series.value, top: top.value });
    const dates = [...new Set(answer.data.map((row) => row.date))].sort();
    if (dates.length === 0) return { controls: [series, top], figures: [] };

    const given = (name: string): number | undefined =>
      settings.params.get(name) ? dayFrom(settings.params.get(name)!) : undefined;
    const first = Math.max(given('from') ?? -Infinity, dayFrom(dataset.firstDate!));
    const last = Math.min(given('to') ?? Infinity, dayFrom(answer.meta.lastDate ?? dataset.lastDate!));
    const daysBehind = (day: string): number => {
      const end = dayFrom(day) - 1;
      return Math.min(last, end) - Math.max(first, firstDayOf(end, 'month')) + 1;
    };
    const date = settings.choice(
      'menu',
      'date',
      'Forecast for',
      dates.map((day) => [day, showDate(day)]),
      dates.findLast((day) => daysBehind(day) >= LEAST_DAYS) ?? dates.at(-1),
    );
    const caution =
      daysBehind(date.value) < LEAST_DAYS
        ? ` The line rests on only ${countOf(daysBehind(date.value), 'day')}, so it is not to be relied on.`
        : '';
    const onDate = [
      ...groupBy(
        answer.data.filter((row) => row.date === date.value),
        (row) => row.metric,
      ),
    ];
    const rankings = onDate.map(([name, rows]) => {
      const values = valuesOf(metrics.find((other) => other.name === name) ?? { name, kind: 'daily' });
      const width = onDate.length > 1 ? 'third' : 'full';
      return figure({ id: `forecast-${name}`, title: `Forecast ${values}`, width }, () => ({
        subtitle: `The top ${rows.length} on ${showDate(date.value)}, by the trend of the month before. Each figure is for that one day.${caution}`,
        drawing: {
          kind: 'ranking',
          items: rows.map(({ location, forecast, rank }) => ({
            name: location,
            colour: 0,
            value: forecast,
            label: showNumber(forecast),
            details: [['Forecast', `${showNumber(forecast)} (${showOrdinal(rank)})`]],
          })),
        },
        namesItsTime: true,
        table: tableOf(answer, rows),
        from: [answer],
      }));
    });
    const all = figure({ id: 'rankings', title: 'Rankings for every month', width: 'full' }, () => {
      const lists = [...groupBy(answer.data, (row) => `${row.date} ${row.metric}`).values()].sort((a, b) =>
        compareText(b[0]!.date, a[0]!.date),
      );
      const places = range(0, Math.max(...lists.map((rows) => rows.length)));
      return {
        subtitle: 'The locations with the highest forecast for each month’s first day, with that forecast in brackets.',
        table: {
          columns: ['metric', 'date', ...places.map((i) => showOrdinal(i + 1))],
          rows: lists.map((rows) => [
            rows[0]!.metric,
            rows[0]!.date,
            ...places.map((i) =>
              rows[i] ? `${directory.nameOf(rows[i].location)} (${showNumber(rows[i].forecast)})` : null,
            ),
          ]),
        },
        exported: tableOf(answer),
        from: [answer],
      };
    });
    return { controls: [series, date, top], figures: await Promise.all([...rankings, all]) };
  },
};
