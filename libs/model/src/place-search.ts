import { nameKey } from './name-key';
import { compareText } from './text';

/** From the highest down. A province is any first-level subdivision, and a county is anything below that. */
export const PLACE_LEVELS = ['country', 'province', 'county'] as const;
export type PlaceLevel = (typeof PLACE_LEVELS)[number];

/** The columns of the `places` query that a search reads. */
export interface SearchablePlace {
  readonly name: string;
  readonly level: PlaceLevel;
  /** The `nameKey` of each of its names and codes, with `|` between them. */
  readonly keys: string;
}

/** Lower is better. Undefined when the text does not match. */
function gradeOf({ name, keys }: SearchablePlace, key: string): number | undefined {
  const all = keys.split('|');
  const own = nameKey(name.split(/,| \(/)[0]!);
  if (all.includes(key)) return own === key ? 0 : 1;
  const typed = key.split(' ');
  const begins = (other: string): boolean => typed.every((start) => ` ${other}`.includes(` ${start}`));
  if (begins(own)) return 2;
  if (begins(nameKey(name))) return 3;
  if (all.some(begins)) return 4;
  return key.length >= 3 && nameKey(name).includes(key) ? 5 : undefined;
}

/**
 * The places that a text may mean, the likeliest first: a whole name or code, then the beginnings of a name's words,
 * then any part of one. Among equals the higher level comes first. It needs no gazetteer, so a page can run it offline.
 */
export function rankPlaces<Item extends SearchablePlace>(places: readonly Item[], text: string): Item[] {
  const key = nameKey(text) || text.trim().toLowerCase();
  if (key === '') return [...places];
  return places
    .flatMap((place) => {
      const grade = gradeOf(place, key);
      return grade === undefined ? [] : { place, grade, level: PLACE_LEVELS.indexOf(place.level) };
    })
    .sort((a, b) => a.grade - b.grade || a.level - b.level || compareText(a.place.name, b.place.name))
    .map(({ place }) => place);
}
