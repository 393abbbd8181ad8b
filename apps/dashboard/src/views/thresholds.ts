import { figure, tableOf } from '../figures/figure';
import { capitalise, dayFrom, showDate, showNumber } from '../figures/format';
import type { DashboardView } from '../figures/view';
import { areaLevel, areaWords } from '../figures/levels';
import { nounOf } from '../figures/wording';

const SHOWN = 15;

export const thresholds: DashboardView = {
  id: 'thresholds',
  title: 'Thresholds',
  choosesMetrics: true,
  definitions: [
    [
      'Passing a threshold',
      'The first day on which an area’s running total is above it. An area that was already above it when the data ' +
        'begins is marked “by” that day, since it may have passed earlier.',
    ],
  ],
  suits: ({ metrics }) => metrics.some(({ kind }) => kind === 'cumulative'),
  // A total counts from the start, so a later first day would be the day on which every large area passed.
  ignoresFrom: () => true,
  makesSense: (_, { locations }) => locations.length > 1,

  async compose(scope) {
    const { settings, metrics, ask } = scope;
    const totals = metrics.filter(({ kind }) => kind === 'cumulative');
    const metric = settings.choice(
      'menu',
      'metric',
      'Total of',
      totals.map((total) => [total.name, capitalise(nounOf(total))]),
    );
    const above = settings.number('above', 'Threshold', 1000);
    const chosen = totals.find(({ name }) => name === metric.value)!;
    const level = areaLevel(scope);
    const by = level.value;
    const area = areaWords(scope, by).one;
    const options = { metric: metric.value, above: above.value, by, top: 'all' };
    const mark = `${showNumber(Number(above.value))} ${nounOf(chosen)}`;
    const whenEmpty = `No ${area} has passed ${mark}.`;

    const dayText = (date: string): string => `${date === chosen.firstDate ? 'by ' : ''}${showDate(date)}`;

    const ends = Object.entries({ earliest: 'First', latest: 'Last' }).map(([sort, word], colour) =>
      figure({ id: sort, title: `${word} to pass ${mark}`, width: 'half' }, async () => {
        const answer = await ask('thresholds', { ...options, sort });
        const items = answer.data.slice(0, SHOWN).map(({ area, date, total }) => ({
          name: area,
          colour,
          value: dayFrom(date),
          label: dayText(date),
          details: Object.entries({ Passed: dayText(date), 'Total that day': showNumber(total) }),
        }));
        return {
          subtitle: `The ${sort} ${items.length} of the ${showNumber(answer.data.length)} that have passed it. The table has them all.`,
          drawing: { kind: 'ranking', dates: true, items },
          whenEmpty,
          table: tableOf(answer),
          from: [answer],
        };
      }),
    );
    const spread = figure({ id: 'passed', title: `How many had passed ${mark}`, width: 'full' }, async () => {
      const answer = await ask('thresholds', { ...options, sort: 'earliest' });
      const counts = [...new Map(answer.data.map(({ date, rank }) => [date, rank]))];
      return {
        subtitle: `Each ${area} counts from the day on which it passed.`,
        drawing: {
          kind: 'time',
          step: 'day',
          height: 260,
          stepped: true,
          lines: [
            { name: 'Passed', colour: 0, style: 'area', points: counts.map(([date, count]) => [dayFrom(date), count]) },
          ],
        },
        whenEmpty,
        table: { columns: ['date', 'passed'], rows: counts },
        from: [answer],
      };
    });
    return { controls: [metric, above, level], figures: await Promise.all([...ends, spread]) };
  },
};
