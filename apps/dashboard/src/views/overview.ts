import { compareText, countOf, formatDay, groupBy } from '@epistream/model';
import type { Answer, Rows } from '../figures/ask';
import type { ChoiceControl } from '../figures/controls';
import { figure, type Made, tableOf } from '../figures/figure';
import { capitalise, dayFrom, showChange, showDate, showNumber, showSigned } from '../figures/format';
import type { View } from '../figures/page';
import {
  askDaily,
  continentColour,
  continentLegend,
  dailyPoints,
  largestLocations,
  only,
  type Scope,
  smoothing,
  smoothingText,
  spreadOf,
} from '../figures/scope';
import { isRate, valuesOf } from '../figures/wording';
import { latestFacts } from './latest-facts';

const RANKED = 10;
const UNWEIGHTED = 'The unweighted mean of the locations with a value.';

async function partCurves(scope: Scope, byContinent: boolean, smooth: ChoiceControl, log: boolean): Promise<Made> {
  const parts = byContinent ? { by: 'continent' } : only(await largestLocations(scope, 6));
  const answer = await askDaily(scope, { ...parts, smooth: smooth.value });
  const areas = [...groupBy(answer.data, ({ area }) => area)];
  const lines = areas.map(([name, rows], i) => ({
    name,
    colour: byContinent ? continentColour(name) : i,
    points: dailyPoints(rows),
  }));
  return {
    subtitle: `${smoothingText(smooth)}.${byContinent && isRate(scope.metric) ? ` ${UNWEIGHTED}` : ''}`,
    drawing: { kind: 'time', step: 'day', lines, log, labelled: true },
    note: areas.some(([name]) => name === 'Other')
      ? '“Other” holds what is on no continent, such as ships.'
      : undefined,
    table: tableOf(answer),
    from: [answer],
  };
}

function askWeek(scope: Scope, lastDay: number): Promise<Answer<Rows['trends']>> {
  return scope.ask('trends', { order: 'sum', top: 'all', from: formatDay(lastDay - 6), to: formatDay(lastDay) });
}

async function fastestRising(scope: Scope, lastDay: number): Promise<Made> {
  const { kind, firstDate } = scope.metric;
  // Against a week that is partly missing, every place would seem to rise. A running total's first day has no rise.
  const hasTwoWeeks = !!firstDate && dayFrom(firstDate) + Number(kind === 'cumulative') <= lastDay - 13;
  const [latest, earlier] = await Promise.all([askWeek(scope, lastDay), askWeek(scope, lastDay - 7)]);
  const sumsBefore = new Map(earlier.data.map(({ location, sum }) => [location, sum]));
  const rising = latest.data
    .map((row) => ({ ...row, sum: row.sum ?? NaN, before: sumsBefore.get(row.location) ?? NaN }))
    .filter(({ sum, before }) => hasTwoWeeks && before >= 0 && sum > before)
    .map((row) => ({ ...row, rise: row.sum - row.before }))
    .sort((a, b) => b.rise - a.rise || compareText(a.location, b.location))
    .slice(0, RANKED);
  const items = rising.map(({ location, continent, sum, before, rise }) => ({
    name: location,
    colour: continentColour(continent),
    value: rise,
    label: showSigned(rise),
    details: Object.entries({
      'Last 7 days': showNumber(sum),
      'The 7 before': showNumber(before),
      Change: showChange(before, sum) ?? 'from none',
    }),
  }));
  return {
    subtitle: `${capitalise(valuesOf(scope.metric))} in the 7 days to ${showDate(lastDay)}, less the 7 days before.`,
    drawing: { kind: 'ranking', items },
    legend: continentLegend(rising),
    whenEmpty: hasTwoWeeks
      ? 'No place had more in the last 7 days than in the 7 before.'
      : 'This needs two whole weeks of figures.',
    table: {
      columns: ['location', 'continent', 'previous 7 days', 'last 7 days', 'rise'],
      rows: rising.map(({ location, continent, before, sum, rise }) => [location, continent, before, sum, rise]),
    },
    from: [latest, earlier],
  };
}

async function highest(scope: Scope, lastDay: number): Promise<Made> {
  const answer = await askWeek(scope, lastDay);
  const rows = answer.data
    .map((row) => ({ ...row, sum: row.sum ?? 0 }))
    .filter(({ sum }) => sum > 0)
    .slice(0, RANKED);
  const items = rows.map(({ location, continent, sum, peak }) => ({
    name: location,
    colour: continentColour(continent),
    value: sum,
    label: showNumber(sum),
    details: Object.entries({ 'Last 7 days': showNumber(sum), 'Highest day': showNumber(peak) }),
  }));
  return {
    subtitle: `${capitalise(valuesOf(scope.metric))} in the 7 days to ${showDate(lastDay)}, added up.`,
    drawing: { kind: 'ranking', items },
    legend: continentLegend(rows),
    whenEmpty: 'No place reported any in the last 7 days.',
    table: tableOf(answer, rows),
    from: [answer],
  };
}

export const overview: View = {
  id: 'overview',
  title: 'Overview',
  definitions: [
    [
      'Daily value',
      'For a running total, the day’s total less that of the day before: 0 on days without a report and, by default, ' +
        'on the first; negative after a downward correction. Any other metric is taken as reported.',
    ],
    [
      'World and continents',
      'The sum of their locations, or the plain mean for a rate such as cases per million. A publisher’s own ' +
        'aggregate rows are left out, so nothing counts twice.',
    ],
  ],

  async compose(scope) {
    const [smooth, scale] = [smoothing(scope), scope.settings.scale()];
    const log = scale.value === 'log';
    const [world, smoothed] = await Promise.all([
      askDaily(scope, { by: 'world' }),
      askDaily(scope, { by: 'world', smooth: smooth.value }),
    ]);
    const byContinent = spreadOf(scope, 'continent') > 1;
    const daily = `Daily ${valuesOf(scope.metric)}`;
    const last = world.data.at(-1);
    const everywhere =
      scope.places.size < scope.dataset.locations ? 'selected locations' : byContinent ? 'world' : 'all locations';
    const locations = countOf([...scope.places.values()].filter(({ aggregate }) => !aggregate).length, 'location');

    const whole = figure({ id: 'world', title: `${daily}, ${everywhere}`, width: 'half' }, () => ({
      subtitle: `${smoothingText(smooth)}. ${isRate(scope.metric) ? UNWEIGHTED : `The sum of ${locations}.`}`,
      drawing: {
        kind: 'time',
        step: 'day',
        log,
        lines: [
          {
            name: capitalise(everywhere),
            colour: 0,
            style: 'area',
            points: dailyPoints(smoothed.data),
          },
        ],
      },
      table: tableOf(smoothed),
      from: [smoothed],
    }));
    const parts = figure(
      { id: 'parts', title: `${daily} ${byContinent ? 'by continent' : 'in the largest locations'}`, width: 'half' },
      () => partCurves(scope, byContinent, smooth, log),
    );
    const rankings = last
      ? [
          figure({ id: 'rising', title: 'Rising fastest', width: 'half' }, () =>
            fastestRising(scope, dayFrom(last.date)),
          ),
          figure({ id: 'highest', title: 'Highest in the last week', width: 'half' }, () =>
            highest(scope, dayFrom(last.date)),
          ),
        ]
      : [];
    return {
      controls: [smooth, scale],
      facts: latestFacts(scope.metric, world.data),
      figures: await Promise.all([whole, parts, ...rankings]),
    };
  },
};
