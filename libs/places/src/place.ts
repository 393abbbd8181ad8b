import type { PlaceLevel } from '@epistream/model';
import { territoryCode } from './gazetteer';
import { countries } from './gazetteer-parts';

/**
 * An entry of the gazetteer. A location is what a file calls something, and a place is what that means: locations
 * that are spelled differently and have one place are the same. There is one object for each, so `===` compares them.
 */
export interface Place {
  /** ISO 3166-1 alpha-2 or ISO 3166-2. A US county has `US-` and its FIPS code. */
  readonly code: string;
  readonly name: string;
  readonly level: PlaceLevel;
  /** The alpha-2 code of the country that it is, or is a part of. */
  readonly country: string;
  /** The subdivision that a county lies in. */
  readonly parent?: Place;
  readonly fips?: string;
  readonly population?: number;
}

const countryPlaces = new Map<string, Place>();

/** `code` is one of the gazetteer's alpha-2 codes. */
export function countryWithCode(code: string): Place {
  let place = countryPlaces.get(code);
  if (place === undefined) {
    const { name, population } = countries().countries[code]!;
    countryPlaces.set(code, (place = { code, name, level: 'country', country: code, population }));
  }
  return place;
}

/** The country or territory of that name or code. */
export function countryNamed(name: string): Place | undefined {
  const code = territoryCode(name);
  return code === undefined ? undefined : countryWithCode(code);
}

/** The subdivisions that the place lies in, nearest first. */
export function parentsOf({ parent }: Place): Place[] {
  return parent ? [parent, ...parentsOf(parent)] : [];
}

/** The first-level subdivision that a subdivision is, or lies in. */
export function provinceAround(place: Place): Place {
  return parentsOf(place).at(-1) ?? place;
}
