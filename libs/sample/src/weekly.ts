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
  stratumName,
  sumOf,
  trimRun,
  weekStart,
} from '@epistream/model';
import { COUNTRIES } from './countries';
import { between, factor, normal, streamFor } from './streams';

const SEED = 1;
const COUNTRY_COUNT = 40;
/** Six and a half years, since alarms by Farrington's method need five before the week that they test. */
const WEEKS = 338;
const VINTAGES = 26;
/** Each week's report comes out on the Wednesday after its Sunday. */
const DAYS_TO_PUBLICATION = 3;
/** A week's figure is final when it is this many weeks old. */
const WEEKS_TO_SETTLE = 4;
const DAYS_A_YEAR = 365.25;

/** Whatever the date, one country ends in an outbreak that grows by this factor a week, and another has gone silent. */
const OUTBREAK = { country: 'Kenya', weeks: 4, growth: 1.6 };
const SILENCE = { country: 'Peru', weeks: 5 };

/** Each band's share of the population, and its risk beside that of adults. */
const AGE_BANDS = [
  { age: '0-14', share: 0.24, risk: 2.2 },
  { age: '15-64', share: 0.64, risk: 1 },
  { age: '65+', share: 0.12, risk: 1.6 },
];
const AGES = ['total', ...AGE_BANDS.map(({ age }) => age)];

const WEEKLY = { kind: PER_PERIOD, period: 'week', weekEnds: 'sunday' } as const;
const CASES = AGES.map((age): Metric => {
  const stratum = { metric: 'cases', labels: { age }, population: populationName(age) };
  return { name: stratumName(stratum), ...WEEKLY, measure: 'count', stratum };
});
const POSITIVITY: Metric = { name: 'percent_positive', ...WEEKLY, measure: 'rate' };

function populationName(age: string): string {
  return age === 'total' ? 'population' : stratumName({ metric: 'population', labels: { age } });
}

/** A country, and all that sets its figures apart from another's. */
interface Reporter {
  readonly location: LocationFacts;
  /** The day of the year on which its season usually peaks. */
  readonly peakDay: number;
  /** The logarithm of the ratio of a peak to an average week. */
  readonly swing: number;
  readonly averageCases: number;
  /** The share of a week's cases that its first report lacks. */
  readonly lateShare: number;
}

function reporterOf([country, latitude, longitude, millions]: (typeof COUNTRIES)[number], index: number): Reporter {
  const random = streamFor(SEED, `weekly reports of ${country}`);
  const isTropical = Math.abs(latitude) < 24;
  const winter = latitude > 0 ? 30 : 205;
  const populations = AGE_BANDS.map(
    ({ age, share }) => [populationName(age), Math.round(millions * 1e6 * share)] as const,
  );
  const attributes = { population: sumOf(populations, ([, size]) => size), ...Object.fromEntries(populations) };
  return {
    location: { id: country, country, coordinates: { latitude, longitude }, attributes },
    // Tropical seasons are spread over the year, so that on any date some countries rise while others fall.
    peakDay: isTropical ? index * 0.382 * DAYS_A_YEAR : winter + between(random, -30, 30),
    swing: isTropical ? between(random, 1.1, 1.5) : between(random, 1.7, 2.1),
    averageCases: 25 * millions ** 0.7 * factor(random, 1.8),
    lateShare: between(random, 0.08, 0.35),
  };
}

/** The week's activity beside that of an average week. Seasons differ in timing and size, and merge at their troughs. */
function activityOf({ location, peakDay, swing }: Reporter, weekEnd: Day): number {
  const season = Math.round((weekEnd - peakDay) / DAYS_A_YEAR);
  const random = streamFor(SEED, `season ${season} in ${location.id}`);
  const angle = (2 * Math.PI * (weekEnd - peakDay)) / DAYS_A_YEAR;
  const nearness = (1 + Math.cos(angle)) / 2;
  const shift = between(random, -0.2, 0.2) * nearness;
  return Math.exp(swing * Math.cos(angle + shift)) * factor(random, 1.35) ** nearness;
}

/** One country's week as it is known at each age: the cases in each of `AGES`, then the percentage positive. */
function weekOf(reporter: Reporter, weekEnd: Day, surge: number): (age: number) => number[] {
  const random = streamFor(SEED, `week ${weekEnd} in ${reporter.location.id}`);
  const activity = surge * activityOf(reporter, weekEnd) * Math.exp(0.04 * normal(random));
  const cases = AGE_BANDS.map(({ share, risk }) => {
    const expected = reporter.averageCases * activity * share * risk;
    return Math.max(0, expected + Math.sqrt(expected) * normal(random));
  });
  const lateShare = reporter.lateShare * factor(random, 1.3);
  const positivity = Math.round((450 * activity * factor(random, 1.05)) / (activity + 6)) / 10;
  return (age) => {
    const known = cases.map((count) => Math.round(count * (age < WEEKS_TO_SETTLE ? 1 - lateShare / 3 ** age : 1)));
    return [sumOf(known, (count) => count), ...known, positivity];
  };
}

/** A country's reports for the `weeks` up to `newest`, as the vintage in which that week is new gives them. */
function reportsOf(reporter: Reporter, newest: Day, weeks: number, lastWeekEnd: Day): LocationReports {
  const { location } = reporter;
  const metrics = [...CASES, POSITIVITY];
  const runs = metrics.map(() => blankRun(newest - 7 * (weeks - 1), newest + 1));
  for (let age = 0; age < weeks; age++) {
    const weekEnd = newest - 7 * age;
    const weeksToEnd = (lastWeekEnd - weekEnd) / 7;
    if (location.id === SILENCE.country && weeksToEnd < SILENCE.weeks) continue;
    const surge = location.id === OUTBREAK.country ? OUTBREAK.growth ** Math.max(0, OUTBREAK.weeks - weeksToEnd) : 1;
    weekOf(reporter, weekEnd, surge)(age).forEach((figure, m) => (runs[m]!.values[weekEnd - runs[m]!.start] = figure));
  }
  const named = metrics.map(({ name }, m): [string, Run] => [name, trimRun(runs[m]!)]);
  return { location, reports: new Map(named.filter(([, run]) => run.values.length > 0)) };
}

/** The Sunday that ends the last week whose report has come out. */
export function lastPublishedWeek(today: Day): Day {
  return weekStart(today + 1 - DAYS_TO_PUBLICATION, 'monday') - 1;
}

/**
 * Makes up the weekly surveillance of a seasonal disease in real countries, as it would have been published up to
 * `today`: by age, with late reports, and in vintages. The same day gives the same figures, and a later day carries
 * the same seasons on.
 */
export function generateSurveillance(today: Day): Publication {
  const lastWeekEnd = lastPublishedWeek(today);
  const reporters = COUNTRIES.slice(0, COUNTRY_COUNT).map(reporterOf);
  const vintages = range(0, VINTAGES).map((v) => {
    const weeksToEnd = VINTAGES - 1 - v;
    const newest = lastWeekEnd - 7 * weeksToEnd;
    const weeks = v === 0 ? WEEKS - weeksToEnd : WEEKS_TO_SETTLE + 1;
    return {
      published: newest + DAYS_TO_PUBLICATION,
      locations: () => reporters.map((reporter) => reportsOf(reporter, newest, weeks, lastWeekEnd)),
    };
  });
  return {
    dataset: 'sample-weekly',
    generated: true,
    metrics: [...CASES, POSITIVITY],
    locations: reporters.map((reporter) => reportsOf(reporter, lastWeekEnd, WEEKS, lastWeekEnd)),
    vintages,
    warnings: [],
  };
}
