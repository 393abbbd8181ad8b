// What a chart of one series may be about: a place, a continent, or all the dataset's locations together.
import { CONTINENTS, type RawOptions } from '@epistream/model';
import { type PlaceEntry, type PlaceOption, plainOption, selecting } from '../figures/directory';
import { publishedTotal, spreadOf, sumName, wholeOf } from '../figures/levels';
import { AS_REPORTED, type Scope } from '../figures/scope';
import { poolsOverPlaces } from '../figures/wording';
import { findPlace } from './find-place';

export interface Subject extends PlaceOption {
  /** With these, a query gives it as its one area. */
  readonly options: RawOptions;
}

export function placeSubject(entry: PlaceEntry): Subject {
  const { key, name, level, keys } = entry;
  return { key, name, level, keys, options: selecting(entry) };
}

/** The dataset's one location or one country where it has such, since those have populations of their own. */
export function wholeSubject(scope: Scope): Subject {
  const { directory } = scope;
  const entry = directory.entries.find(
    ({ name, locations, aggregate }) =>
      name === wholeOf(scope) && locations === directory.locations.length && !aggregate,
  );
  const name = sumName(scope);
  return entry ? { ...placeSubject(entry), name } : { ...plainOption(name), key: 'world:', options: { by: 'world' } };
}

/**
 * What stands for the whole dataset in a headline. The publisher's own total comes first, as long as it is as recent as
 * the places, since that is the figure that readers know and that a query for it forecasts. The mean of rates that places
 * measure in their own ways describes none of them, so it never stands for them.
 */
export async function headlineSubject(scope: Scope): Promise<Subject | undefined> {
  const total = publishedTotal(scope);
  const sum = poolsOverPlaces(scope.metric) || scope.directory.locations.length === 1 ? wholeSubject(scope) : undefined;
  if (!total) return sum;
  const published = placeSubject(total);
  const [own, added] = await Promise.all(
    [published, wholeSubject(scope)].map(async ({ options }) => {
      const { data } = await scope.ask('series', { ...options, ...AS_REPORTED, from: undefined });
      return data.at(-1)?.date ?? '';
    }),
  );
  return own && own >= added! ? published : sum;
}

/** All that a search may offer, the widest first. */
export function subjectsOf(scope: Scope): Subject[] {
  const whole = wholeSubject(scope);
  const present = new Set([...scope.places.values()].map(({ continent }) => continent));
  const continents = (spreadOf(scope, 'continent') > 1 ? CONTINENTS : [])
    .filter((continent) => present.has(continent))
    .map((name) => ({ ...plainOption(name), key: `continent:${name}`, options: { by: 'continent', continent: name } }));
  const places = scope.directory.entries.filter(({ key }) => key !== whole.key).map(placeSubject);
  return [whole, ...continents, ...places];
}

/** Takes a key, or any name or code of a place. */
export function findSubject(scope: Scope, subjects: readonly Subject[], text: string): Subject {
  return subjects.find(({ key }) => key === text) ?? placeSubject(findPlace(scope, text));
}
