// Keys under which the spellings of one place meet. Names that are merely alike have different keys.
import { parentIdOf, partsBelowCountry } from '@epistream/model';
import type { Whereabouts } from './continent';
import { territoryCode, territoryHolding } from './gazetteer';
import { type Lineage, lineageOf } from './lineage';
import { subdivisionNamed } from './subdivisions';

/** The country by its code, and all below it as spelled. It needs none of the gazetteer's larger parts. */
export function countryKey(location: Whereabouts): string | undefined {
  const code = location.unlisted ? undefined : territoryCode(location.country);
  return code && [code, ...partsBelowCountry(location)].join('/');
}

/** As much of the location as the names alone show, by its codes, and the rest as spelled. */
export function placeKey(location: Whereabouts): string | undefined {
  const { country, province, place, names } = lineageOf({ ...location, code: undefined });
  if (!country || place) return place?.code;
  const [first = '', ...rest] = names;
  if (rest.length === 0 && territoryCode(first) === country.code) return country.code;
  return [country.code, (province && subdivisionNamed(country.code, first)?.code) ?? first, ...rest].join('/');
}

/** The publisher's code, however a spreadsheet wrote it. Undefined for one that can only be a placeholder or a parent's. */
export function codeKey(location: Whereabouts): string | undefined {
  const { id, country, unlisted } = location;
  const code = location.code
    ?.trim()
    .toUpperCase()
    .replace(/^0*(\d+?)(\.0+)?$/, '$1');
  const territory = code === undefined || /\d/.test(code) ? undefined : territoryCode(code);
  // A country that is known by name has its ISO code, whether or not its file gave it.
  if (id === country && !unlisted && (territory ?? !code)) return territory ?? territoryCode(id);
  if (!code || /^(0|-\d+|99+|NA|N\/A|NULL|NONE|X+|\W+)$/.test(code)) return undefined;
  if (territory !== undefined && territory === territoryCode(country)) return undefined;
  return `${id === country ? '' : parentIdOf(location) || country}#${code}`;
}

/** Whether the gazetteer knows the two names for different places, whatever code they share. */
export function areToldApart(one: Whereabouts, other: Whereabouts): boolean {
  const [a, b] = [one, other].map((location) => lineageOf({ ...location, code: undefined }));
  if (a!.place && b!.place) return a!.place !== b!.place;
  if (a!.province && b!.province && (a!.province !== b!.province || a!.names.length !== b!.names.length)) return true;
  // A row that lies in a province and has that province's code has only a parent's code.
  const hasParentsCode = ({ code }: Whereabouts, { province, place }: Lineage): boolean =>
    !!province && place !== province && code !== undefined && subdivisionNamed(province.country, code) === province;
  if (hasParentsCode(one, a!) || hasParentsCode(other, b!)) return true;
  // England is no country to the gazetteer, but it knows that England is only a part of one.
  return [one, other].some(({ id, country }) => id === country && !territoryCode(id) && territoryHolding(id));
}
