// Made-up agencies for the watchlist, each with one of the troubles that real ones have.
import { type Coordinates, range, sumOf } from '@epistream/model';
import {
  CADENCES,
  type Geography,
  nearestNeighbours,
  type Panel,
  type RankedEvent,
  rankEvents,
  type WatchedPanel,
  watchPanel,
} from '@epistream/signals';
import { Counts } from './counts';

const YEAR = 365.25 / 7;

type Trouble = 'sharp' | 'pandemic' | 'step' | 'holidays' | 'late' | 'clustered' | 'daily' | 'monthly';
type Scenario = Partial<Record<Trouble, boolean>> & { readonly weeks?: number };

interface Size {
  readonly diseases?: number;
  readonly districts?: number;
  readonly outbreaks?: number;
}

interface Planted {
  readonly disease: number;
  readonly districts: readonly number[];
}

interface Agency {
  readonly panels: readonly Panel[];
  readonly places: readonly Coordinates[];
  readonly geography: Geography;
  readonly planted: readonly Planted[];
}

type Listed = RankedEvent<WatchedPanel & { readonly disease: number }>;

/** What each scenario changes in the plain agency. */
export const SCENARIOS = {
  plain: {},
  'sharp seasons, early or late': { sharp: true },
  'a pandemic gap': { pandemic: true },
  'a step in reporting': { step: true },
  holidays: { holidays: true },
  'late reports': { late: true },
  'two years of history': { weeks: 104 },
  overdispersion: { clustered: true },
  'daily counts': { daily: true },
  'monthly counts': { monthly: true },
} satisfies Record<string, Scenario>;

/** The outbreaks, as standard deviations added to the last weeks of one district, or of several neighbours. */
const OUTBREAKS = [
  { districts: 1, deviations: [6] },
  { districts: 1, deviations: [1.5, 3, 4.5] },
  { districts: 4, deviations: [2.5, 2.5] },
];

/** One disease's level in each week, for a district whose season is `lag` weeks late. */
function courseOf(
  random: Counts,
  { sharp, pandemic, holidays }: Scenario,
  weeks: number,
  phase: number,
): (week: number, lag: number) => number {
  const [swing, peak, trend] = [random.uniform(), random.uniform() * YEAR, 0.04 * random.normal()];
  const isSharp = sharp && random.uniform() < 0.5;
  const seasons = range(-2, 12).map((year) => ({
    at: peak + year * YEAR + 4 * random.normal(),
    height: 25 * Math.exp(0.4 * random.normal()),
    width: 3 + 2 * random.uniform(),
  }));
  const gapEnd = weeks - 30 - 120 * random.uniform();
  return (week, lag) => {
    const time = week + phase;
    const season = isSharp
      ? 0.2 +
        0.2 * sumOf(seasons, ({ at, height, width }) => height * Math.exp(-(((time - lag - at) / width) ** 2) / 2))
      : Math.exp(swing * Math.cos((2 * Math.PI * (time - peak)) / YEAR));
    const gap = pandemic && week > gapEnd - 80 ? 1 - 0.9 / (1 + Math.exp((week - gapEnd) / 4)) : 1;
    const holiday = holidays && (weeks - 1 - week + phase) % 13 < 1.5 ? 0.5 : 1;
    return season * gap * holiday * Math.exp((trend * (week - weeks)) / YEAR);
  };
}

/** One panel of counts for each disease, the first `outbreaks` of which end in one. */
export function simulatedAgency(
  seed: number,
  scenario: Scenario,
  { diseases = 40, districts = 30, outbreaks = 0 }: Size = {},
): Agency {
  const random = new Counts(seed);
  const { daily, monthly, step, late, clustered, sharp } = scenario;
  const cadence = CADENCES[daily ? 'day' : monthly ? 'month' : 'week'];
  const weeks = scenario.weeks ?? (daily ? 104 : 312);
  const span = YEAR / cadence.perYear;
  const length = Math.round(weeks / span);
  const phase = Math.floor(52 * random.uniform());
  const places = range(0, districts).map(() => ({
    latitude: 45 + 4 * random.uniform(),
    longitude: 6 * random.uniform(),
    size: Math.exp(0.6 * random.normal()),
    // A fifth of the districts change their way of reporting, up or down, within the last year.
    stepAt: step && random.uniform() < 0.2 ? weeks - 52 * random.uniform() : Infinity,
    stepBy: random.uniform() < 0.7 ? 1.8 : 0.55,
    delay: late ? 0.2 + 0.4 * random.uniform() : 0,
    weekend: 0.2 + 0.6 * random.uniform(),
  }));
  const geography = { levels: [], neighbours: nearestNeighbours(places) };
  const planted: Planted[] = [];
  const panels = range(0, diseases).map((disease) => {
    const rate = 0.05 * 600 ** random.uniform() * span;
    const size = clustered ? 2 + Math.floor(4 * random.uniform()) : 10 + Math.floor(30 * random.uniform());
    const household = clustered ? 0.6 : 0;
    const course = courseOf(random, scenario, weeks, phase);
    const outbreak = disease < outbreaks ? OUTBREAKS[disease % OUTBREAKS.length] : undefined;
    const centre = Math.floor(districts * random.uniform());
    const hit = outbreak ? [centre, ...geography.neighbours[centre]!].slice(0, outbreak.districts) : [];
    if (outbreak) planted.push({ disease, districts: hit });

    const counts = places.map((place, i) => {
      const level = rate * place.size * Math.exp(0.3 * random.normal());
      const lag = sharp ? 0.7 * random.normal() : 0;
      const pastOutbreak = random.uniform() < 0.2 ? Math.floor(0.9 * length * random.uniform()) : -1;
      return Float64Array.from(range(0, length), (t) => {
        const [week, age] = [t * span, length - 1 - t];
        const weekday = daily && (t + phase) % 7 < 2 ? place.weekend : 1;
        const mean = level * course(week, lag) * (week >= place.stepAt ? place.stepBy : 1) * weekday;
        const sum = daily ? 7 * mean : mean;
        const deviation = Math.sqrt(sum * (1 + 2 * household) + (sum * mean) / size);
        const added = hit.includes(i) ? (outbreak!.deviations.at(-1 - Math.floor(age / cadence.cycle)) ?? 0) : 0;
        const extra = (added * (deviation + 0.4)) / cadence.cycle + (t === pastOutbreak ? 4 + 6 * deviation : 0);
        const known = 1 - place.delay ** (age + 1);
        const households = random.draw((known * mean) / (1 + household), size);
        return households + random.poisson(household * households) + random.poisson(known * extra);
      });
    });
    return { cadence, origin: 0, counts };
  });
  return { panels, places, geography, planted };
}

/** The agency's excesses, hotspots and rare cases, each with the number of its disease. */
export function outbreaksListed(
  { panels, geography }: Pick<Agency, 'panels' | 'geography'>,
  falseAlarms = 1,
): Listed[] {
  const watched = panels.map((panel, disease) => ({
    report: watchPanel(panel, geography),
    cadence: panel.cadence,
    subject: String(disease),
    peers: 'cases',
    weight: 1,
    disease,
  }));
  return rankEvents(watched, falseAlarms).events.filter(({ kind }) => kind !== 'rising');
}

/** Over some seeds: the share of outbreaks found, and the chance items in a period whose recurrence is at least 1 and 10. */
export function scoreScenario(
  scenario: Scenario,
  seeds: readonly number[],
  size: Size = {},
): { found: number; once: number; tenth: number } {
  const sums = { planted: 0, found: 0, once: 0, tenth: 0 };
  for (const seed of seeds) {
    const agency = simulatedAgency(seed, scenario, { outbreaks: 9, ...size });
    const events = outbreaksListed(agency);
    const names = (event: Listed, { disease, districts }: Planted): boolean =>
      event.source.disease === disease && event.places.some((i) => districts.includes(i));
    const chance = events.filter((event) => !agency.planted.some((outbreak) => names(event, outbreak)));
    sums.planted += agency.planted.length;
    sums.found += agency.planted.filter((outbreak) => events.some((event) => names(event, outbreak))).length;
    sums.once += chance.length;
    sums.tenth += chance.filter(({ recurrence }) => recurrence >= 10).length;
  }
  return { found: sums.found / sums.planted, once: sums.once / seeds.length, tenth: sums.tenth / seeds.length };
}
