// Where missing rows are 0, a place that has people and no row has had no case, and belongs in the denominator.
import { groupBy, type Location, type LocationFacts, locationIdFault, nameKey, parentIdOf } from '@epistream/model';
import { isPlaceholder, sumKindOf } from '@epistream/places';
import { distance } from 'fastest-levenshtein';
import { countParentsNamed } from './location-finder';
import type { OwnPlace } from './pairing';

/** Whether two names may be spellings of one place. */
function areAlike(one: string, other: string): boolean {
  const [short, long] = [nameKey(one), nameKey(other)].sort((a, b) => a.length - b.length) as [string, string];
  const words = long.split(' ');
  if (short.split(' ').every((word) => words.includes(word))) return true;
  return short.replace(/\D/g, '') === long.replace(/\D/g, '') && distance(short, long) <= Math.max(1, long.length / 4);
}

/** Whether the row is a sum of others: a total, or a higher place listed among its own parts. */
export function sumsOthers(places: readonly OwnPlace[]): (place: OwnPlace) => boolean {
  const byParent = groupBy(
    places.flatMap((place) => place.parents.map((parent, level) => ({ parent, level, place }))),
    ({ parent }) => parent,
  );
  const hasLevels = (places[0]?.parents.length ?? 0) > 0;
  return ({ name, parents }) =>
    sumKindOf(name) === 'total' ||
    (hasLevels && parents.every((parent) => parent === '')) ||
    (byParent.get(name)?.some(({ level }) => parents[level] === '') ?? false);
}

/**
 * The ids under which places that match no location join the dataset. A place that may be another spelling of a
 * location without a match stays out, since its people would be counted without their cases.
 */
export function admit(
  candidates: readonly OwnPlace[],
  paired: ReadonlyMap<OwnPlace, Location>,
  locations: readonly Location[],
): Map<OwnPlace, LocationFacts> {
  const matched = new Set(paired.values());
  const strays = locations.filter((location) => !matched.has(location) && !location.aggregate);
  const taken = new Set(locations.map(({ id }) => id));
  const siblings = new Map([...paired].map(([{ parents }, location]) => [parents.join('\0'), location]));
  const [modelPlace, model] = [...paired][0] ?? [];

  /** Its id is built as those of the paired locations are: under the same parents, where theirs name any. */
  const factsFor = ({ name, parents }: OwnPlace): LocationFacts => {
    const sibling = siblings.get(parents.join('\0'));
    const like = sibling ?? model;
    if (like === undefined || like.id === like.country) return { id: name, country: name, unlisted: like?.unlisted };
    const swap = (part: string): string => parents[modelPlace!.parents.indexOf(part)] ?? part;
    const above = sibling ? parentIdOf(like) : parentIdOf(like).split('/').map(swap).join('/');
    const isUnderOwnParents =
      sibling || countParentsNamed(like, modelPlace!.parents) === 0 || above !== parentIdOf(like);
    const path = isUnderOwnParents ? above : (parents.findLast(Boolean) ?? above);
    const country = sibling ? like.country : swap(like.country);
    return { id: path ? `${path}/${name}` : name, country, unlisted: like.unlisted, province: sibling?.province };
  };

  const admitted = new Map<OwnPlace, LocationFacts>();
  for (const place of candidates) {
    const mayBeStray = strays.some(({ id }) => areAlike(place.name, id.slice(id.lastIndexOf('/') + 1)));
    if (mayBeStray || isPlaceholder(place.name)) continue;
    const facts = factsFor(place);
    const id = taken.has(facts.id) ? `${facts.id} (${place.parents.find(Boolean) ?? place.keys.at(-1)})` : facts.id;
    if (taken.has(id) || locationIdFault(id)) continue;
    taken.add(id);
    admitted.set(place, { ...facts, id, country: facts.country === facts.id ? id : facts.country });
  }
  return admitted;
}
