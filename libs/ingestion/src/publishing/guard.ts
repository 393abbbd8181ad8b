// Says why a file looks like a mistake. Each warning has one of `GUARD_CODES`.
import {
  countOf,
  type Day,
  formatCount,
  formatDay,
  groupBy,
  holdsFigures,
  listSome,
  type Note,
  noteOf,
  periodOf,
  periodStart,
  type Publication,
  publicNameOf,
  sumOf,
} from '@epistream/model';
import type { VersionMetadata } from '@epistream/store';
import { type Comparison, type Overlap, type SeriesComparison, sumOverlaps } from './comparison';
import { type Replacement, replacedSeries } from './replacement';
import { surveyOf } from './survey';

/** Of the settled cells that the file states again, this share must have changed, and at least so many. */
const REWRITTEN_SHARE = 0.25;
const LEAST_REWRITTEN = 5;
/** Small counts hide a scaling in their rounding, but their sum does not. It counts once a tenth of them have changed. */
const SHIFTED_SUM = 0.2;
const SHIFTED_SHARE = 0.1;
/** A file of a few corrections changes all that it states. It has to reach this share of the metric, or so many cells. */
const REACHED_SHARE = 0.05;
const MANY_REWRITTEN = 100;
/** One stratum of many may be the broken one. There are many to look at, so more of it must have changed. */
const REWRITTEN_STRATUM_SHARE = 0.5;
/** Of the stored cells of the metrics that are replaced. In a tiny dataset, only the loss of most of them counts. */
const WITHDRAWN_SHARE = 0.2;
const LEAST_WITHDRAWN = 5;
const SHARED_PLACES = 0.5;
/** Somewhere on earth it is tomorrow already. */
const TIME_ZONE_DAYS = 1;

export interface Guarded {
  readonly publication: Publication;
  readonly comparison: Comparison;
  /** The dataset before the file, and the ids of its locations. */
  readonly before: VersionMetadata;
  readonly storedIds: ReadonlySet<string>;
  readonly replaces: Replacement | undefined;
  readonly published: Day | undefined;
  readonly today: Day;
}

function compared(ratio: number): string {
  if (ratio >= 3) return `${formatCount(Math.round(ratio))} times as high`;
  return `${Math.round(100 * Math.abs(ratio - 1))}% ${ratio < 1 ? 'lower' : 'higher'}`;
}

function isRewritten({ cells, telling, changed, oldSum, newSum }: Overlap, held: number): boolean {
  if (changed < LEAST_REWRITTEN || (cells < REACHED_SHARE * held && changed < MANY_REWRITTEN)) return false;
  const isShifted = Math.abs(newSum - oldSum) >= SHIFTED_SUM * Math.max(Math.abs(oldSum), Math.abs(newSum));
  return changed >= (isShifted ? SHIFTED_SHARE : REWRITTEN_SHARE) * telling;
}

function isStratumRewritten({ settled: { changed, telling } }: SeriesComparison): boolean {
  return changed >= MANY_REWRITTEN && changed >= REWRITTEN_STRATUM_SHARE * telling;
}

function rewritten({ comparison, before }: Guarded): Note | undefined {
  const held = groupBy(before.metrics, publicNameOf);
  const found = [...groupBy(comparison.series, ({ stored }) => publicNameOf(stored))].flatMap(([name, strata]) => {
    const cells = sumOf(held.get(name)!, (series) => series.cells);
    if (isRewritten(sumOverlaps(strata.map(({ settled }) => settled)), cells)) return { name, strata };
    return strata.filter(isStratumRewritten).map((one) => ({ name: one.stored.name, strata: [one] }));
  });
  if (found.length === 0) return undefined;
  const strata = found.flatMap((one) => one.strata);
  const { changed, telling } = sumOverlaps(strata.map(({ settled }) => settled));
  // Figures of different metrics are not added up.
  const { oldSum, newSum } = sumOverlaps(found[0]!.strata.map(({ settled }) => settled));
  const ratio = oldSum === 0 ? null : newSum / oldSum;
  const upTo = formatDay(strata.reduce((last, { settledBy }) => Math.max(last, settledBy), -Infinity));
  const metrics = found.map(({ name }) => name);
  const shift =
    ratio === null || Math.abs(ratio - 1) < 0.05 ? '' : `, and ${metrics[0]} would be ${compared(ratio)} there`;
  return noteOf(
    'history-rewritten',
    { metrics: metrics.slice(0, 20), changed, compared: telling, upTo, ratio },
    `the file rewrites the settled history of ${listSome(metrics, 3)}: ${formatCount(changed)} of ` +
      `${countOf(telling, 'figure')} up to ${upTo} change by a tenth or more${shift}`,
  );
}

function withdrawn({ comparison, before, replaces }: Guarded): Note | undefined {
  const held = sumOf(replacedSeries(before.metrics, replaces), ({ cells }) => cells);
  const lost = held - sumOf(comparison.series, ({ settled, recent }) => settled.cells + recent.cells);
  const isMost = lost > held / 2;
  if (!isMost && lost < Math.max(LEAST_WITHDRAWN, WITHDRAWN_SHARE * held)) return undefined;
  return noteOf(
    'history-withdrawn',
    { withdrawn: lost, stored: held },
    `the replacement withdraws ${isMost ? 'most' : 'much'} of the dataset: ${formatCount(lost)} of the ` +
      `${countOf(held, 'stored cell')} of its metrics; as-of still reaches them`,
  );
}

function fewPlaces({ publication: { locations, metrics }, storedIds, before }: Guarded): Note | undefined {
  if (metrics.length === 0 || !before.metrics.some(({ cells }) => cells > 0)) return undefined;
  const shared = locations.filter(({ location: { id, aliases = [] } }) =>
    [id, ...aliases].some((one) => storedIds.has(one)),
  );
  const [places, stored] = [locations.length, storedIds.size];
  if (Math.max(places, stored) < 2 || shared.length >= SHARED_PLACES * Math.min(places, stored)) return undefined;
  return noteOf(
    'few-places-shared',
    { shared: shared.length, places, stored },
    `the file has ${countOf(places, 'place')}, and shares ${shared.length === 0 ? 'none' : `only ${formatCount(shared.length)}`} ` +
      `with the dataset's ${formatCount(stored)}`,
  );
}

/** A period that has begun may be reported, though it is dated by its last day. */
function datedAhead({ publication, today }: Guarded): Note | undefined {
  const { extents } = surveyOf(publication);
  let last = -Infinity;
  for (const series of publication.metrics.filter(holdsFigures)) {
    const lastDay = extents.get(series.name)?.lastDay ?? null;
    const covers = series.spread ? 'year' : periodOf(series);
    if (lastDay !== null && periodStart(lastDay, covers) > today + TIME_ZONE_DAYS) last = Math.max(last, lastDay);
  }
  if (last === -Infinity) return undefined;
  const params = { date: formatDay(last), today: formatDay(today) };
  return noteOf(
    'dated-in-future',
    params,
    `the file has figures dated up to ${params.date}, and today is ${params.today}`,
  );
}

function publishedAhead({ publication, published, today }: Guarded): Note | undefined {
  const day = published ?? publication.vintages?.at(-1)?.published;
  if (day === undefined || day <= today + TIME_ZONE_DAYS) return undefined;
  const params = { date: formatDay(day), today: formatDay(today) };
  return noteOf(
    'published-in-future',
    params,
    `the file is said to be published on ${params.date}, and today is ${params.today}`,
  );
}

export function guardWarnings(guarded: Guarded): Note[] {
  // Made-up figures may be dated as their maker likes.
  const ofDates = guarded.publication.generated ? [] : [datedAhead, publishedAhead];
  return [rewritten, withdrawn, fewPlaces, ...ofDates].flatMap((check) => check(guarded) ?? []);
}
