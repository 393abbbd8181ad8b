// Chooses the two publications that the page compares.
import type { Rows } from '../../figures/ask';
import { dayFrom, showDate } from '../../figures/format';

export type Summary = Rows['revision-summary'];

export const LOOKS_BACK = { '': ['a month', 30], week: ['a week', 7], quarter: ['three months', 91] } as const;

/** Two publications of the dataset, and what to call each. */
export interface Pair {
  readonly then: Summary;
  readonly now: Summary;
  readonly names: readonly [then: string, now: string];
  readonly note?: string;
}

/** By its day, and by its number too where it shares that day. */
export function publicationName({ ingestion, published }: Summary, all: readonly Summary[]): string {
  const isShared = all.some((other) => other.published === published && other.ingestion !== ingestion);
  return `${showDate(published!)}${isShared ? ` (ingestion ${ingestion})` : ''}`;
}

/** Time is counted back from the latest publication, so that an archive has a month ago too. */
export function pairFor(choice: string, all: readonly Summary[]): Pair {
  const named = (then: Summary, now: Summary, note?: string): Pair => ({
    then,
    now,
    names: [publicationName(then, all), publicationName(now, all)],
    note,
  });
  const own = all.findIndex(({ ingestion }) => String(ingestion) === choice);
  if (own > 0) return named(all[own - 1]!, all[own]!);
  const latest = all.at(-1)!;
  if (!Object.hasOwn(LOOKS_BACK, choice)) return named(all[0]!, latest);
  const [words, days] = LOOKS_BACK[choice as keyof typeof LOOKS_BACK];
  const then = all.findLast(({ published }) => dayFrom(published!) <= dayFrom(latest.published!) - days);
  return named(
    then ?? all[0]!,
    latest,
    then ? undefined : `Nothing had been published ${words} before, so this starts from the first ingestion.`,
  );
}
