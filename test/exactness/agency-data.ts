// Small seeded datasets with an explicit schema: parts and alternatives, totals that only some places have, stacked
// breakdowns, a ratio, totals that restart, long periods, levels of places, and populations by year and age.
import { parseDay, periodStart, range, resolveSeries, stratumName, trimRun, weekdayOf } from '@epistream/model';
import { DATASET } from '../support/pipeline';
import type { Dice } from './awkward-data';

const AGES = ['0-4', '5-64', '65+'];
const WEEKLY = { period: 'week', cumulative: false, measure: 'count' };
const LABELS = {
  disease: ['Botulism', 'Measles'],
  outcome: ['died', 'recovered'],
  age: [...AGES, 'unknown', 'all'],
  group: ['young', 'old', 'female', 'male'],
};

const METRICS = [
  [{ name: 'cases', ...WEEKLY }, ['disease', 'outcome', 'age']],
  [{ name: 'visits', ...WEEKLY }, ['group']],
  [{ name: 'tests', ...WEEKLY }, ['age']],
  [{ name: 'positives', ...WEEKLY }, ['age']],
  [
    {
      name: 'positivity',
      ...WEEKLY,
      measure: 'ratio',
      ratio: { numerator: { metric: 'positives' }, denominator: { metric: 'tests' }, scale: 100 },
    },
    ['age'],
  ],
  [{ name: 'so-far', ...WEEKLY, cumulative: true, restarts: '01-01' }, ['outcome']],
  [{ name: 'doses', ...WEEKLY, period: 'day', cumulative: true, restarts: '01-10' }, []],
  [{ name: 'births', ...WEEKLY, period: 'quarter' }, []],
];

export const AGENCY_SCHEMA = {
  places: {
    levels: [
      { name: 'district', plural: 'districts' },
      { name: 'region', plural: 'regions' },
    ],
    whole: 'Kenya',
  },
  dimensions: [
    { name: 'disease', kind: 'alternatives', default: 'Measles' },
    { name: 'outcome', kind: 'parts', divides: 'events' },
    { name: 'group', kind: 'parts', divides: 'events', breakdowns: [LABELS.group.slice(0, 2), LABELS.group.slice(2)] },
    {
      name: 'age',
      kind: 'parts',
      divides: 'people',
      totals: ['all'],
      unknown: ['unknown'],
      bands: { '0-4': { from: 0, below: 5 }, '5-64': { from: 5, below: 65 }, '65+': { from: 65 } },
    },
  ],
  metrics: METRICS.map(([metric]) => metric),
};

const SERIES = METRICS.flatMap(([{ name }, columns]) =>
  columns
    .reduce(
      (all, column) => all.flatMap((labels) => LABELS[column].map((label) => ({ ...labels, [column]: label }))),
      [{}],
    )
    .map((labels) =>
      columns.length > 0
        ? { name: stratumName({ metric: name, labels }), stratum: { metric: name, labels } }
        : { name },
    )
    .map((series) => resolveSeries(AGENCY_SCHEMA, { ...series, kind: 'daily' })),
);

const DAYS = range(parseDay('2020-09-28'), parseDay('2021-04-04'));

function runOf(series, dice: Dice) {
  const endsPeriod = (day) =>
    series.period === 'week' ? weekdayOf(day) === 'saturday' : periodStart(day + 1, series.period) > day;
  const [blanks, first, end] = [
    dice.pick([0, 0, 0.25]),
    dice.pick([0, 0, 30, 96]),
    DAYS.length - dice.pick([0, 0, 20, 110]),
  ];
  let total = 0;
  const values = DAYS.map((day, i) => {
    if (series.restarts && day === parseDay(`2021-${series.restarts}`)) total = 0;
    if (!endsPeriod(day)) return NaN;
    // Fractions keep figures that are spread over days from tying.
    const figure = (series.stratum?.metric === 'tests' ? 100 : 1) + 99 * dice.next();
    total += figure;
    return i < first || i >= end || dice.chance(blanks) ? NaN : series.kind === 'cumulative' ? total : figure;
  });
  return { start: DAYS[0], values: Float64Array.from(values) };
}

export function agencyFile(dice: Dice) {
  const locations = range(0, 6).map((i) => {
    // Half the districts have a row for all ages, and two give visits only by sex.
    const lacks = ({ stratum }) =>
      (stratum?.labels.age === 'all' && i % 2 === 1) || (['young', 'old'].includes(stratum?.labels.group) && i < 2);
    const reports = new Map(
      SERIES.filter((series) => !lacks(series)).map((series) => [series.name, runOf(series, dice)]),
    );
    for (const [name, published] of reports) {
      if (!name.startsWith('positivity')) continue;
      const [above, below] = ['positives', 'tests'].map((side) => reports.get(name.replace('positivity', side)).values);
      published.values = published.values.map(
        (figure, day) => Math.round((1000 * above[day]) / below[day]) / 10 || figure,
      );
    }
    const populations = dice.pick([[2020, 2021], [2020, 2021], [2019, 2023], []]).flatMap((year) =>
      [undefined, ...(i === 5 ? [] : AGES)].map((age) => ({
        year,
        size: 100 + dice.below(5000),
        ...(age && { labels: { age } }),
      })),
    );
    const within = i < 5 ? { region: i < 3 ? 'Coast' : 'Hills' } : {};
    const location = { id: `Kenya/Ward ${i}`, country: 'Kenya', within, populations };
    return { location, reports: new Map([...reports].map(([name, run]) => [name, trimRun(run)])) };
  });
  return { dataset: DATASET, schema: AGENCY_SCHEMA, metrics: SERIES, locations, warnings: [] };
}
