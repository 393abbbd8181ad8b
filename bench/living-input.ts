// Weekly cases by US county and age group: ten years of history, and then a vintage each week.
import { readFileSync } from 'node:fs';
import { formatDay, parseDay, range } from '@epistream/model';
import { cachedFile } from './inputs';

export const COUNTIES = 3200;
export const HISTORY_WEEKS = 520;
/** A vintage adds a week, and revises this many before it. */
export const REVISED_WEEKS = 8;
/** Each group's share of the cases. There is no total, so the default answers add them up. */
export const AGE_SHARES = { '0-4': 0.12, '5-17': 0.21, '18-49': 0.33, '50-64': 0.16, '65+': 0.18 };

const FIRST_WEEK_END = parseDay('2016-01-16')!;
const CASES_PER_PERSON = 0.002;
const GAZETTEER = new URL('../libs/places/src/counties.generated.json', import.meta.url);

interface County {
  readonly fips: string;
  readonly population?: number;
}

/** Spread over all the states. */
function someCounties(count: number): County[] {
  const { counties } = JSON.parse(readFileSync(GAZETTEER, 'utf8')) as { counties: County[] };
  return range(0, count).map((i) => counties[Math.floor((i * counties.length) / count)]!);
}

/** From 0 to 1, and always the same for one cell. */
function noiseOf(cell: number): number {
  let hash = Math.imul(cell ^ (cell >>> 16), 0x45d9f3b);
  hash = Math.imul(hash ^ (hash >>> 16), 0x45d9f3b);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

/** The weeks from `first` to `newest`, as they were known when `newest` had just ended. */
function* lines(count: number, first: number, newest: number): Generator<string> {
  const counties = someCounties(count);
  const ages = Object.entries(AGE_SHARES);
  yield 'week_ending,county_fips,age_group,cases\n';
  for (const week of range(first, newest + 1)) {
    const date = formatDay(FIRST_WEEK_END + 7 * week);
    const delay = newest - week;
    const reported = delay >= REVISED_WEEKS ? 1 : 1 - 0.4 * 0.6 ** delay;
    const rows = counties.flatMap(({ fips, population = 10_000 }, county) => {
      const season = Math.exp(1.2 * Math.cos((2 * Math.PI * (week - 4 * noiseOf(county))) / 52.18));
      return ages.map(([age, share], group) => {
        const mean = CASES_PER_PERSON * population * share * season;
        const noise = 2 * noiseOf((week * COUNTIES + county) * ages.length + group) - 1;
        const cases = Math.max(0, mean + noise * (0.15 * mean + 1.7 * Math.sqrt(mean)));
        return `${date},${fips},${age},${Math.round(cases * reported)}\n`;
      });
    });
    yield rows.join('');
  }
}

export function historyFile(counties: number): Promise<string> {
  return cachedFile(`counties-${counties}`, lines(5, 0, 60), () => lines(counties, 0, HISTORY_WEEKS - 1));
}

/** They count from 1. */
export function vintageLines(counties: number, vintage: number): Iterable<string> {
  const newest = HISTORY_WEEKS - 1 + vintage;
  return lines(counties, newest - REVISED_WEEKS, newest);
}

export function weekEndOfVintage(vintage: number): string {
  return formatDay(FIRST_WEEK_END + 7 * (HISTORY_WEEKS - 1 + vintage));
}
