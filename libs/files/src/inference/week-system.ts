import { type Continent, formatDay } from '@epistream/model';
import { WEEK_SYSTEMS, type WeekSystem } from '../options';
import { weekEnd } from '../table/week-numbers';
import type { Draft } from './draft';
import { TIME, wordsOf } from './vocabulary';

export type Numbered = { readonly year: number | undefined; readonly number: number };

/** Settles `--week-system` for weeks that no date goes with. `columns` are those that they are written in. */
export function chooseWeekSystem(
  draft: Draft,
  weeks: readonly Numbered[],
  columns: readonly { readonly name: string; readonly filled: readonly { readonly text: string }[] }[],
  continent: Continent | undefined,
): void {
  const words = wordsOf(columns.map(({ name }) => name).join(' '));
  const fitting = WEEK_SYSTEMS.filter((system) =>
    weeks.every(
      ({ year, number }) => number !== 53 || year === undefined || weekEnd(year, number, system) !== undefined,
    ),
  );
  const { text } = columns.at(-1)!.filled[0]!;
  if (fitting.length === 1) return draft.set('week-system', fitting[0]!);
  if (TIME.mmwr.test(words)) return draft.set('week-system', 'mmwr');
  if (/^\d{4}-?W\d\d$/i.test(text) || TIME.iso.test(`${words} ${wordsOf(text)}`))
    return draft.set('week-system', 'iso');
  const isAmerican = continent === undefined ? TIME.epidemiological.test(words) : continent === 'America';
  const [system, other] = isAmerican ? (['mmwr', 'iso'] as const) : (['iso', 'mmwr'] as const);
  draft.set('week-system', system);
  const example = weeks.find(({ year, number }) => year !== undefined && number >= 1 && number <= 52);
  if (continent !== undefined || example === undefined) return;
  const choiceOf = (choice: WeekSystem): { label: string; flags: { 'week-system': string[] } } => ({
    label: `week ${example.number} of ${example.year} ends on ${formatDay(weekEnd(example.year!, example.number, choice)!)}`,
    flags: { 'week-system': [choice] },
  });
  draft.mention(`nothing says how the weeks are numbered, so they were read as ${system.toUpperCase()} weeks`, [
    choiceOf(system),
    choiceOf(other),
  ]);
}
