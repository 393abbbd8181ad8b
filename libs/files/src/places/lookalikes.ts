import { fold, groupBy, listSome, type LocationFacts, noteWithAdvice, pathOf } from '@epistream/model';
import { quote } from '../wording';
import type { PlaceContext } from './context';

/** Normalising loads Unicode tables, which short commands notice. */
function outlineOf(name: string): string {
  return (/^[ -~]*$/.test(name) ? name.toLowerCase() : fold(name.normalize('NFKC'))).replace(/[ .,*'’-]/g, '');
}

function namesIn(locations: Iterable<Pick<LocationFacts, 'id' | 'country'>>): Set<string> {
  const names = new Set<string>();
  for (const location of locations) names.add(pathOf(location)[0]!).add(location.id);
  return names;
}

/** Names keep the file's spelling, so a slip of the hand makes a second location, or splits a country in two. */
export function warnOfLookalikes(
  locations: readonly LocationFacts[],
  alreadyNamed: ReadonlySet<string>,
  { stored, replace, warnings }: PlaceContext,
): void {
  const earlier = namesIn(replace ? [] : stored.values());
  const merged = new Set(locations.flatMap(({ aliases = [] }) => aliases));
  const names = new Set([...earlier, ...namesIn(locations)].filter((name) => !merged.has(name)));
  const pairs = [...groupBy(names, outlineOf).values()]
    .filter((group) => group.length > 1 && group.some((name) => !earlier.has(name) && !alreadyNamed.has(name)))
    .map((group) => group.slice(0, 2).map(quote).join(' and '));
  if (pairs.length === 0) return;
  warnings.add(
    noteWithAdvice(
      'places-alike',
      { count: pairs.length },
      `places spelled almost alike were kept apart: ${listSome(pairs)}`,
      '; if they are one, pass --alias OLD=NEW',
    ),
  );
}
