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
  if (all.includes(key)) return 0;
  const typed = key.split(' ');
  const begins = (other: string): boolean => typed.every((start) => ` ${other}`.includes(` ${start}`));
  if (begins(nameKey(name.split(',')[0]!))) return 1;
  if (begins(nameKey(name))) return 2;
  if (all.some(begins)) return 3;
  return key.length >= 3 && nameKey(name).includes(key) ? 4 : undefined;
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
