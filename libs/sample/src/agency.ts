import {
  blankRun,
  type Day,
  type LocationFacts,
  type LocationReports,
  type Metric,
  PER_PERIOD,
  type Publication,
  range,
  type Run,
  type Schema,
  type Shape,
  stratumName,
  trimRun,
} from '@epistream/model';
import { between, factor, normal, poisson, streamFor } from './streams';
import { lastPublishedWeek } from './weekly';

const SEED = 1;
const WEEKS = 338;
const WEEKS_A_YEAR = 365.25 / 7;

/** An island of hexagons in the open sea, so that no figure is laid on a real place. Each row is a region. */
const REGIONS = {
  Uplands: ['Ashdown', 'Birchley', 'Cragside', 'Dunmoor'],
  Midvale: ['Elmstead', 'Fernhill', 'Greyford', 'Hazelwick'],
  Coast: ['Ivybay', 'Juniper Point', 'Kelpmouth', 'Larkport'],
};
const ISLAND = { latitude: 45, longitude: -30, hexagonRadius: 0.12 };

const AGE_BANDS = {
  '0-14': { band: { from: 0, below: 15 }, share: 0.18 },
  '15-64': { band: { from: 15, below: 65 }, share: 0.62 },
  '65+': { band: { from: 65 }, share: 0.2 },
};

interface Disease {
  /** Cases a week in 100,000 people, outside its season. */
  readonly rate: number;
  /** Each age band's risk. */
  readonly risks: readonly [number, number, number];
  /** How many weeks after the last one it usually peaks, how many times as high, and the peak's deviation in weeks. */
  readonly season?: { readonly peak: number; readonly height: number; readonly width: number };
}

/** Seasons are timed from the last week and not from the calendar, so that on any date influenza is on the rise. */
const DISEASES: Readonly<Record<string, Disease>> = {
  Influenza: { rate: 2, risks: [2, 0.7, 1.2], season: { peak: 5, height: 45, width: 4 } },
  RSV: { rate: 0.8, risks: [4, 0.2, 1], season: { peak: -5, height: 25, width: 4.5 } },
  Campylobacteriosis: { rate: 2.2, risks: [1.3, 1, 0.9], season: { peak: 27, height: 1.2, width: 8 } },
  Salmonellosis: { rate: 1, risks: [2, 0.8, 0.8], season: { peak: 32, height: 1, width: 7 } },
  Pertussis: { rate: 0.8, risks: [3, 0.6, 0.4] },
  'Hepatitis A': { rate: 0.25, risks: [1.2, 1.1, 0.5] },
  Measles: { rate: 0, risks: [1, 1, 1] },
};

/** What there is to find: further cases in one age band, in the last few weeks. One district has also gone silent. */
const OUTBREAKS = [
  { disease: 'Salmonellosis', districts: ['Greyford'], age: '15-64', cases: [8, 17] },
  { disease: 'Hepatitis A', districts: ['Ivybay', 'Juniper Point', 'Elmstead'], age: '15-64', cases: [2, 2, 3] },
  { disease: 'Measles', districts: ['Birchley'], age: '0-14', cases: [3] },
];
const SILENCE = { district: 'Dunmoor', weeks: 3 };

const WEEKLY_COUNT = { period: 'week', weekEnds: 'sunday', measure: 'count' } as const;

const SCHEMA: Schema = {
  places: {
    levels: [
      { name: 'district', plural: 'districts' },
      { name: 'region', plural: 'regions' },
    ],
    whole: 'the island',
  },
  dimensions: [
    { name: 'disease', kind: 'alternatives', default: 'Influenza' },
    {
      name: 'age',
      kind: 'parts',
      divides: 'people',
      bands: Object.fromEntries(Object.entries(AGE_BANDS).map(([age, { band }]) => [age, band])),
    },
  ],
  metrics: [{ name: 'cases', cumulative: false, ...WEEKLY_COUNT }],
};

function seriesOf(disease: string, age: string): Metric {
  const stratum = { metric: 'cases', labels: { disease, age } };
  return { name: stratumName(stratum), kind: PER_PERIOD, ...WEEKLY_COUNT, stratum };
}

function districtOf(name: string, region: string, row: number, column: number): LocationFacts {
  const { hexagonRadius: radius } = ISLAND;
  const stretch = 1 / Math.cos((ISLAND.latitude * Math.PI) / 180);
  const latitude = ISLAND.latitude - 1.5 * radius * row;
  const longitude = ISLAND.longitude + stretch * Math.sqrt(3) * radius * (column + (row % 2) / 2);
  const round = (degrees: number): number => Math.round(degrees * 1e4) / 1e4;
  const corners = [0, 1, 2, 3, 4, 5, 0].map((corner) => {
    const angle = (Math.PI * corner) / 3;
    return [round(longitude - stretch * radius * Math.sin(angle)), round(latitude + radius * Math.cos(angle))] as const;
  });
  const thousands = Math.round(between(streamFor(SEED, `people of ${name}`), 60, 220));
  return {
    id: name,
    country: name,
    continent: null,
    unlisted: true,
    within: { region },
    coordinates: { latitude: round(latitude), longitude: round(longitude) },
    shape: [[corners]] satisfies Shape,
    attributes: { population: 1000 * thousands },
    populations: Object.entries(AGE_BANDS).map(([age, { share }]) => ({
      size: Math.round(1000 * thousands * share),
      labels: { age },
    })),
  };
}

/** The disease's cases in 100,000 people, `week` weeks after the last. Earlier seasons differ in timing and size. */
function rateOf(name: string, { rate, season }: Disease, week: number): number {
  if (!season) return rate;
  const year = Math.round((week - season.peak) / WEEKS_A_YEAR);
  const random = streamFor(SEED, `season ${year} of ${name}`);
  const [shift, size] = year === 0 ? [0, 1] : [between(random, -2, 2), factor(random, 1.35)];
  const distance = (week - season.peak - year * WEEKS_A_YEAR - shift) / season.width;
  return rate * (1 + season.height * size * Math.exp(-(distance ** 2) / 2));
}

function reportsOf(location: LocationFacts, lastWeekEnd: Day): LocationReports {
  const { id, populations = [] } = location;
  const reports = new Map<string, Run>();
  for (const [name, disease] of Object.entries(DISEASES)) {
    Object.keys(AGE_BANDS).forEach((age, band) => {
      const random = streamFor(SEED, `${name} at ${age} in ${id}`);
      const outbreak = OUTBREAKS.find((one) => one.disease === name && one.age === age && one.districts.includes(id));
      const run = blankRun(lastWeekEnd - 7 * (WEEKS - 1), lastWeekEnd + 1);
      for (const week of range(1 - WEEKS, id === SILENCE.district ? 1 - SILENCE.weeks : 1)) {
        const usual = (rateOf(name, disease, week) * disease.risks[band]! * populations[band]!.size) / 100_000;
        const cases = poisson(random, usual * Math.exp(0.08 * normal(random)));
        run.values[7 * (week + WEEKS - 1)] = cases + (outbreak?.cases.at(week - 1) ?? 0);
      }
      reports.set(seriesOf(name, age).name, trimRun(run));
    });
  }
  return { location, reports };
}

/** Makes up a small agency's weekly counts of several diseases, by district and age, as published up to `today`. */
export function generateAgency(today: Day): Publication {
  const districts = Object.entries(REGIONS).flatMap(([region, names], row) =>
    names.map((name, column) => districtOf(name, region, row, column)),
  );
  return {
    dataset: 'sample-agency',
    title: 'Notifiable diseases on a made-up island',
    generated: true,
    schema: SCHEMA,
    metrics: Object.keys(DISEASES).flatMap((disease) => Object.keys(AGE_BANDS).map((age) => seriesOf(disease, age))),
    locations: districts.map((district) => reportsOf(district, lastPublishedWeek(today))),
    warnings: [],
  };
}
