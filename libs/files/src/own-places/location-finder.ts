import { fold, getOrCreate, type Location, nameKey, pathOf } from '@epistream/model';
import { countryNamed, countyKey, lineageOf, subdivisionNamed } from '@epistream/places';

/** `06`, `6` and `6.0` are one code. */
const plain = (text: string): string => fold(text).replace(/^0*(\d+?)(\.0+)?$/, '$1');

/** The ways to compare two names, the strictest first, so that a looser one never overrules it. */
const KEYS: readonly ((text: string) => string)[] = [(text) => text, plain, nameKey, countyKey];

/** Finds the dataset's locations that a name or a code in a table of places may mean. */
export class LocationFinder {
  private readonly indexes = KEYS.map(() => new Map<string, Set<Location>>());
  private readonly byGazetteerCode = new Map<string, Set<Location>>();
  private readonly countries = new Set<string>();
  private readonly found = new Map<string, readonly Location[]>();

  constructor(locations: readonly Location[]) {
    for (const location of locations) {
      const { id, code, aliases = [] } = location;
      const { place, names } = lineageOf(location);
      for (const name of [id, pathOf(location).at(-1), names.at(-1), code, place?.fips, ...aliases]) {
        if (name) KEYS.forEach((keyOf, i) => getOrCreate(this.indexes[i]!, keyOf(name), () => new Set()).add(location));
      }
      if (place) getOrCreate(this.byGazetteerCode, place.code, () => new Set()).add(location);
      if (place && place.level !== 'country') this.countries.add(place.country);
    }
    for (const index of this.indexes) index.delete('');
  }

  named(text: string): readonly Location[] {
    return getOrCreate(this.found, text, () => {
      for (const [i, keyOf] of KEYS.entries()) {
        const found = this.indexes[i]!.get(keyOf(text));
        if (found) return [...found];
      }
      // Each statistical office numbers its places in its own way, so the gazetteer is asked only about words.
      if (!/\p{L}/u.test(text)) return [];
      const places = [countryNamed(text), ...[...this.countries].map((country) => subdivisionNamed(country, text))];
      return places.flatMap((place) => [...(this.byGazetteerCode.get(place?.code ?? '') ?? [])]);
    });
  }
}

/** How many of the texts name a place that the location is known to lie in. */
export function countParentsNamed(location: Location, texts: readonly string[]): number {
  const { province, names } = lineageOf(location);
  const parents = [...pathOf(location).slice(0, -1), ...names.slice(0, -1), ...Object.values(location.within ?? {})];
  const keys = new Set(parents.map(nameKey));
  const isProvince = (text: string): boolean =>
    !!province && names.length > 1 && subdivisionNamed(province.country, text) === province;
  return texts.filter((text) => keys.has(nameKey(text)) || isProvince(text)).length;
}
