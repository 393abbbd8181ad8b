// What a dataset's earlier vintages show of how late each place's reports usually are.
import { type Location, range, sumOf } from '@epistream/model';
import { longestWindow } from '@epistream/signals';
import type { DatasetVintage } from '../signals/vintages';
import type { View } from '../view';
import { countsOf } from './panels';
import type { WatchedSeries } from './subjects';

/** The latest vintages that are learned from, and the fewest that will do. */
const VINTAGES = { most: 12, fewest: 2 };
/** A place's own delays count for half once it has had this many cases at that age. */
const OWN_CASES = 200;
/** Below this share, the few cases that are in say nothing of how many will follow. */
const LEAST_SHARE = 0.3;

/** One place's figure at some age in an earlier vintage, and what it is now. */
interface Example {
  readonly then: number;
  readonly now: number;
}

/** For each place and each age from 0, its examples in the order of the vintages. */
export type Lateness = readonly (readonly (readonly Example[])[])[];

/** Undefined without enough vintages, or when the last period watched is too old to be revised. */
export async function latenessOf(
  view: View,
  { metric, calendar }: WatchedSeries,
  all: readonly DatasetVintage[],
  locations: readonly Location[],
): Promise<Lateness | undefined> {
  const { periods, cadence, lastDay } = calendar;
  if (all.at(-1)?.lastDay !== lastDay) return undefined;
  // A period's last issue is its fullest, so the shares learned are never too low, and no correction changes them.
  const vintages = all
    .filter((vintage, v) => vintage.lastDay < (all[v + 1]?.lastDay ?? -Infinity))
    .slice(-VINTAGES.most);
  const ages = longestWindow(cadence);
  const ends = vintages.map((vintage) => periods.findLastIndex(({ end }) => end - 1 <= vintage.lastDay));
  if (vintages.length < VINTAGES.fewest || ends[0]! < 0) return undefined;
  const first = Math.max(0, ends[0]! + 1 - ages);
  const recent = { ...calendar, periods: periods.slice(first) };
  const from = periods[first]!.start;

  const lateness: Example[][][] = [];
  for await (const chunk of view.histories(metric, locations, { start: from, end: Infinity })) {
    for (const [, seriesAt] of chunk) {
      const earlier = vintages.map(({ version }) => countsOf(seriesAt(version, from), recent));
      const now = countsOf(seriesAt(all.at(-1)!.version, from), recent);
      const exampleOf = (v: number, age: number): Example => {
        const index = ends[v]! - age - first;
        return { then: earlier[v]![index] ?? NaN, now: now[index] ?? NaN };
      };
      lateness.push(range(0, ages).map((age) => vintages.map((_, v) => exampleOf(v, age))));
    }
  }
  return lateness;
}

/**
 * For each place, the share of their final counts that its last periods have, the newest last. It errs high by the
 * amount that the share varies from one vintage to the next, since too low a share would make a prompt week an outbreak.
 */
export function completenessOf(lateness: Lateness): number[][] {
  const shareOf = (examples: readonly Example[]): { share: number; cases: number } => {
    const known = examples.filter(({ then, now }) => then >= 0 && now >= 0);
    const cases = sumOf(known, ({ now }) => now);
    return { share: sumOf(known, ({ then }) => then) / cases, cases };
  };
  const common = lateness[0]!.map((examples, age) => {
    const byVintage = examples
      .map((_, v) => shareOf(lateness.map((place) => place[age]![v]!)))
      .filter(({ cases }) => cases > 0);
    const cases = sumOf(byVintage, (one) => one.cases);
    const share = sumOf(byVintage, (one) => one.share * one.cases) / cases;
    return {
      share,
      margin: Math.sqrt(sumOf(byVintage, (one) => one.cases * (one.share - share) ** 2) / cases + 1 / cases),
    };
  });
  return lateness.map((place) =>
    place
      .map((examples, age) => {
        const { share, margin } = common[age]!;
        const own = shareOf(examples);
        const blend = ((own.share || 0) * own.cases + share * OWN_CASES) / (own.cases + OWN_CASES);
        return blend + margin < 1 ? Math.max(LEAST_SHARE, blend + margin) : 1;
      })
      .reverse(),
  );
}

/** Whether the place's figure of that age was often missing or 0 at first, and came later. */
export function isUsuallyLate(place: Lateness[number], age: number): boolean {
  const examples = (place[age] ?? []).filter(({ now }) => now >= 0);
  const late = examples.filter(({ then, now }) => Number.isNaN(then) || (then === 0 && now > 0));
  return late.length > 0 && 3 * late.length >= examples.length;
}
