import { compareText, formatDay, groupBy } from '@epistream/model';
import type { Answer, Rows } from '../figures/ask';
import type { ChoiceControl } from '../figures/controls';
import { figure, type Made, tableOf } from '../figures/figure';
import { capitalise, dayFrom, showChange, showCount, showDate, showNumber, showSigned } from '../figures/format';
import type { Fact, View } from '../figures/page';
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
import { isRate, nounOf, valuesOf } from '../figures/wording';

const RANKED = 10;

/** The latest date, total and week, from unsmoothed rows of one area. */
export function latestFacts({ metric }: Scope, rows: readonly Rows['daily'][]): Fact[] {
  const last = rows.at(-1);
  if (!last) return [];
  const meanOfWeek = (weeksBack: number): number => {
    const week = rows.filter(({ date }) => Math.floor((dayFrom(last.date) - dayFrom(date)) / 7) === weeksBack);
    return week.reduce((sum, { value }) => sum + (value ?? 0), 0) / week.length;
  };
  const change = showChange(meanOfWeek(1), meanOfWeek(0));
  const peak = rows.reduce((best, row) => ((row.value ?? 0) > (best.value ?? 0) ? row : best));
  const total = last.total ?? rows.reduce((sum, { value }) => sum + (value ?? 0), 0);
  const totalFact = {
    label: last.total === null ? 'Sum of all days' : `Total ${nounOf(metric)}`,
    value: showNumber(total),
    detail: last.total === null ? valuesOf(metric) : 'as last reported',
  };
  return [
    { label: 'Latest date', value: showDate(last.date), detail: `from ${showDate(rows[0]!.date)}` },
    ...(isRate(metric) ? [] : [totalFact]),
    {
      label: 'Daily mean, last 7 days',
      value: showNumber(meanOfWeek(0)),
      detail: change ? `${change} on the week before` : valuesOf(metric),
    },
    { label: 'Most reported in a day', value: showNumber(peak.value ?? 0), detail: showDate(peak.date) },
  ];
}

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
    subtitle: `${smoothingText(smooth)}.`,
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
  const [latest, earlier] = await Promise.all([askWeek(scope, lastDay), askWeek(scope, lastDay - 7)]);
  const sumsBefore = new Map(earlier.data.map(({ location, sum }) => [location, sum]));
  const rising = latest.data
    .map((row) => ({ ...row, before: sumsBefore.get(row.location) ?? NaN }))
    .filter(({ sum, before }) => before >= 0 && sum > before)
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
    whenEmpty: 'No place had more in the last 7 days than in the 7 before.',
    table: {
      columns: ['location', 'continent', 'previous 7 days', 'last 7 days', 'rise'],
      rows: rising.map(({ location, continent, before, sum, rise }) => [location, continent, before, sum, rise]),
    },
    from: [latest, earlier],
  };
}

async function highest(scope: Scope, lastDay: number): Promise<Made> {
  const answer = await askWeek(scope, lastDay);
  const rows = answer.data.filter(({ sum }) => sum > 0).slice(0, RANKED);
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
    const locations = showCount([...scope.places.values()].filter(({ aggregate }) => !aggregate).length, 'location');

    const whole = figure({ id: 'world', title: `${daily}, ${everywhere}`, width: 'half' }, () => ({
      subtitle: `${smoothingText(smooth)}. The ${isRate(scope.metric) ? 'unweighted mean' : 'sum'} of ${locations}.`,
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
      facts: latestFacts(scope, world.data),
      figures: await Promise.all([whole, parts, ...rankings]),
    };
  },
};
