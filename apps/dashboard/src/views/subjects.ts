// What a chart of one series may be about: a place, a continent, or all the dataset's locations together.
import { CONTINENTS, type RawOptions } from '@epistream/model';
import { type PlaceEntry, type PlaceOption, plainOption, selecting } from '../figures/directory';
import { type Scope, spreadOf, wholeOf } from '../figures/scope';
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
  const name = wholeOf(scope);
  const entry = directory.entries.find(
    (other) => other.name === name && other.locations === directory.locations.length,
  );
  return entry ? placeSubject(entry) : { ...plainOption(name), key: 'world:', options: { by: 'world' } };
}

/** The publisher's own row for the dataset's one country. It says more than the mean of the places' rates does. */
export function publishedWhole({ directory: { entries, countries } }: Scope): Subject | undefined {
  const entry = entries.find(
    ({ aggregate, level, country }) => aggregate && level === 'country' && countries.every((one) => one === country),
  );
  return entry && placeSubject(entry);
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
