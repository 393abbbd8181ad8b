// Small seeded datasets with all that is easy to get wrong: gaps, late starts, falls, fractions, ties and aggregates.
import {
  formatDay,
  parseDay,
  periodStart,
  publicNameOf,
  range,
  seededRandom,
  stratumName,
  trimRun,
  weekdayOf,
} from '@epistream/model';
import { dailyFigures, DATASET } from '../support/pipeline';

export class Dice {
  readonly next: () => number;

  constructor(seed: number) {
    this.next = seededRandom(seed);
  }

  below = (limit: number) => Math.floor(this.next() * limit);
  chance = (probability: number) => this.next() < probability;
  pick = <Item>(items: readonly Item[]) => items[this.below(items.length)];
  some = <Item>(items: readonly Item[], probability: number) => items.filter(() => this.chance(probability));
}

export const METRICS = [
  { name: 'cases', kind: 'cumulative' },
  { name: 'doses.first', kind: 'daily' },
  { name: 'doses.second', kind: 'daily' },
  { name: 'litres', kind: 'cumulative' },
];

function stratum(metric: string, labels, meaning, hasPopulation = false) {
  const population = hasPopulation ? stratumName({ metric: 'population', labels }) : undefined;
  return { name: stratumName({ metric, labels }), stratum: { metric, labels, population }, ...meaning };
}

const WEEKLY = { kind: 'daily', period: 'week', measure: 'count' };

/** Every period and measure, and strata that are added, that have a total, and that must be chosen among. */
export const SURVEILLANCE_METRICS = [
  { name: 'cases', kind: 'cumulative', period: 'week', measure: 'count' },
  { name: 'births', kind: 'daily', period: 'month', measure: 'count' },
  { name: 'beds', kind: 'daily', period: 'day', measure: 'level' },
  { name: 'positivity', kind: 'daily', period: 'week', measure: 'rate' },
  { name: 'coverage', kind: 'cumulative', period: 'day', measure: 'rate' },
  ...['0-4', '5-64', '65+'].map((age) => stratum('visits', { age }, WEEKLY, true)),
  ...['0-4', '65+'].map((age) => stratum('deaths', { age }, { kind: 'cumulative' })),
  stratum('tests', { age: '0-4', target: 'ari' }, { ...WEEKLY, measure: 'rate' }),
  ...['0-4', 'all'].map((age) => stratum('tests', { age, target: 'flu' }, WEEKLY)),
];

/** The names that users know them by. */
export const SURVEILLANCE_NAMES = [...new Set(SURVEILLANCE_METRICS.map(publicNameOf))];

/** Weeks end on Saturdays, so that they are not the weeks that queries form from days. */
function endsPeriod({ period = 'day' }, day: number): boolean {
  return period === 'week' ? weekdayOf(day) === 'saturday' : periodStart(day + 1, period) > day;
}

export const PLACES = [
  { id: 'France', coordinates: { latitude: 46.2, longitude: 2.2 } },
  { id: 'France/Reunion' },
  { id: 'Canada/Ontario' },
  { id: 'Canada/Quebec' },
  { id: 'Japan' },
  { id: 'Korea, South' },
  { id: 'Russia' },
  { id: 'Kenya' },
  { id: 'Fiji' },
  { id: 'Diamond Princess' },
  { id: 'World', aggregate: true, continent: null },
  { id: 'France/Mainland', aggregate: true },
  // UTF-16 puts these two in the opposite order to their code points.
  { id: 'Ｚone', continent: 'Europe' },
  { id: '𝐙one', continent: 'Europe' },
].map((facts) => ({ ...facts, country: facts.id.split('/')[0] }));

/** Enough to fill several pages of the store. */
export const CROWD = [...PLACES, ...range(0, 110).map((i) => ({ id: `Chad/${i}`, country: 'Chad' }))];

/** Before an ISO week 53, before a leap day, and more than a year later. */
const STARTS = ['2020-11-20', '2020-11-20', '2020-12-25', '2020-12-25', '2020-02-10', '2022-01-01'].map(parseDay);

/** Quarters add up without rounding, so true ties stay ties. `litres` has fractions that do round. */
function figureOf(metric: string, size: number, dice: Dice): number {
  if (metric === 'litres') return dice.next() * 40 - 4;
  const whole = dice.below(size) * (dice.chance(0.02) ? 40 : 1) * (dice.chance(0.06) ? -1 : 1);
  return (metric === 'doses.first' ? whole / 4 : whole) + 0;
}

/** Figures that are divided among days would tie only on paper, so these have fractions and never tie. */
function periodSeriesOf(metric, start: number, days: number, dice: Dice) {
  const [blanks, first, end] = [dice.pick([0, 0, 0.3]), dice.below(days / 3), days - dice.below(days / 3)];
  let total = dice.pick([0, 500]);
  const values = range(first, end + 31).map((i) => {
    if (!endsPeriod(metric, start + i) || dice.chance(blanks)) return NaN;
    const figure = (dice.next() * 400 - 20) * (dice.chance(0.05) ? 40 : 1);
    return metric.kind === 'daily' ? figure : (total += figure);
  });
  return trimRun({ start: start + first, values: Float64Array.from(values) });
}

function seriesOf(metric, start: number, days: number, dice: Dice) {
  const { name, kind, period = 'day' } = metric;
  if (period !== 'day') return periodSeriesOf(metric, start, days, dice);
  const size = dice.pick([1, 2, 3, 60, 400]);
  const blanks = dice.pick([0, 0, 0.2, 0.8]);
  const silence = dice.below(2 * days);
  let total = dice.pick([0, 0, 500, -20]);
  const values = range(0, dice.chance(0.1) ? 1 : days - dice.below(days / 3)).map((i) => {
    const figure = i >= silence && i < silence + 17 && name !== 'litres' ? 0 : figureOf(name, size, dice);
    total += figure;
    return dice.chance(blanks) ? NaN : kind === 'daily' ? figure : total;
  });
  return { start: start + dice.below(days / 3), values: Float64Array.from(values) };
}

export function awkwardFile(
  dice: Dice,
  { places = PLACES, metrics = METRICS, start = dice.pick(STARTS), days = 5 + dice.below(70) } = {},
) {
  const previous = new Map();
  const locations = places.map((facts) => {
    for (const metric of metrics) {
      // Now and then a place repeats the figures of the one before, and so ties with it in every ranking.
      if (!previous.has(metric.name) || dice.chance(0.75))
        previous.set(metric.name, seriesOf(metric, start, days, dice));
    }
    const attributes = {
      ...(dice.chance(0.8) && { population: 1 + dice.below(5000) }),
      ...(dice.chance(0.4) && { centres: dice.below(3) }),
    };
    for (const name of metrics.flatMap(({ stratum }) => stratum?.population ?? [])) {
      if (dice.chance(0.9)) attributes[name] = 1 + dice.below(900);
    }
    const moved = dice.chance(0.03) && { continent: dice.pick(['Asia', null]) };
    return { location: { ...facts, ...moved, attributes }, reports: new Map(dice.some([...previous], 0.9)) };
  });
  return { dataset: DATASET, metrics, locations, warnings: [] };
}

/** The file again, with some cells corrected and some blank. */
function reissued(file, dice: Dice) {
  const edit = (value) => (dice.chance(0.04) ? value + dice.below(9) - 4 : dice.chance(0.03) ? NaN : value);
  const locations = dice.some(file.locations, 0.85).map(({ location, reports }) => ({
    location,
    reports: new Map([...reports].map(([name, run]) => [name, { ...run, values: run.values.map(edit) }])),
  }));
  return { ...file, locations };
}

/** Outside records: days in any order, some cells written several times, some records repeated. */
function recordsOf(dice: Dice, places, metrics) {
  const start = dice.pick(STARTS) + dice.below(40);
  const ids = [...dice.some(places, 0.4).map(({ id }) => id), 'Peru/Lima'];
  return range(0, 1 + dice.below(40)).flatMap(() => {
    const metric = dice.pick(metrics.filter(({ name }) => name !== 'litres'));
    const [id, from] = [dice.pick(ids), start + dice.below(6)];
    const day = range(from, from + 31).find((other) => endsPeriod(metric, other));
    const fraction = (metric.period ?? 'day') === 'day' ? 0 : dice.next();
    const record = [id, metric.name, formatDay(day), dice.below(900) - 30 + fraction];
    return dice.chance(0.2) ? [record, record] : [record];
  });
}

/** A dataset's ingestions: a first file, then merges, replacements, outside records and refused files. */
export function awkwardHistory(dice: Dice, length: number, places = PLACES, all = METRICS) {
  // A crowd's later arrivals get ordinals that are out of id order.
  const first = awkwardFile(dice, { places: places === PLACES ? places : dice.some(places, 0.6), metrics: all });
  let file = first;
  const later = range(1, length).map(() => {
    const kind = dice.pick(['reissue', 'reissue', 'reissue', 'other', 'other', 'records', 'records', 'odd']);
    if (kind === 'records') return { records: recordsOf(dice, places, all) };
    if (kind === 'odd' && dice.chance(0.5)) return { refused: true };
    if (kind === 'reissue') return { file: (file = reissued(file, dice)), replace: dice.chance(0.5) };
    const metrics = kind === 'odd' ? [] : dice.chance(0.4) ? all : dice.some(all, 0.6);
    return { file: awkwardFile(dice, { places: dice.some(places, 0.6), metrics }), replace: dice.chance(0.4) };
  });
  // A replacement does away with the strata that it lacks, and no record can then name them.
  const held = new Map(all.map((metric) => [metric.name, publicNameOf(metric)]));
  return [{ file: first }, ...later].map((step) => {
    const names = step.replace ? step.file.metrics.map(publicNameOf) : [];
    for (const [name, metric] of held) if (names.includes(metric)) held.delete(name);
    for (const metric of step.file?.metrics ?? []) held.set(metric.name, publicNameOf(metric));
    return step.records ? { records: step.records.filter(([, name]) => held.has(name)) } : step;
  });
}

/** Gives one ingestion to the ledger, then to the pipeline. */
export async function applyToBoth({ file, replace = false, records = [], refused = false }, ledger, pipeline) {
  for (const record of records) for (const target of [ledger, pipeline]) target.report(...record);
  await (file ? ledger.ingest(file, { replace }) : ledger.closeIngestion());
  if (refused) return pipeline.ingest(dailyFigures('France', '2021-01-01', [1], { metric: 'cases' }));
  return file ? pipeline.ingest(file, { replace }) : pipeline.closeIngestion();
}
