import { partsBelowCountry } from '@epistream/model';
import type { Whereabouts } from './continent';
import { countryNamed, type Place, provinceAround } from './place';
import {
  countyNamed,
  dependencyNamed,
  placeWithFips,
  provinceOfDistrict,
  splitCountyAndProvince,
  subdivisionNamed,
} from './subdivisions';

/**
 * What the gazetteer makes of a location. It follows from the location's id, country and code alone, so it holds for
 * locations that were stored before the gazetteer knew them.
 */
export interface Lineage {
  readonly country?: Place;
  /** The ISO 3166-1 territory that it is or lies in, where that is filed under another country. */
  readonly dependency?: Place;
  readonly province?: Place;
  /** What the location as a whole is. A row such as `US/Texas/Unassigned` has a province and no place. */
  readonly place?: Place;
  /** The names below the country as the file spells them, with `Harris, Texas` taken apart, the highest first. */
  readonly names: readonly string[];
}

function namesBelow(country: Place, location: Whereabouts): string[] {
  const names = partsBelowCountry(location);
  const [first] = names;
  // A province may have its country's name, as the State of Mexico does.
  if (first === undefined) return location.province === undefined ? [] : [location.id];
  if (subdivisionNamed(country.code, first)) return names;
  if (!location.id.startsWith(`${location.country}/`) && countryNamed(first) === country) return names.slice(1);
  const split = splitCountyAndProvince(first);
  return split && subdivisionNamed(country.code, split[1]) ? [split[1], split[0], ...names.slice(1)] : names;
}

/** A code counts only where it fits the names, as publishers also give placeholder and parent codes. */
function placeByCode(country: Place, code: string | undefined, depth: number, province?: Place): Place | undefined {
  const place = code === undefined ? undefined : country.code === 'US' ? placeWithFips(code) : undefined;
  const coded = place ?? (code?.includes('-') ? subdivisionNamed(country.code, code) : undefined);
  if (depth === 1) return coded?.level === 'county' ? coded : undefined;
  return coded?.parent && (!province || provinceAround(coded) === province) ? coded : undefined;
}

/** Some publishers lose the accented letters of a name, which its code then stands in for. */
function countryOfDamagedName({ id, country, code }: Whereabouts): Place | undefined {
  return id === country && id.includes('\uFFFD') && code !== undefined ? countryNamed(code) : undefined;
}

function trace(location: Whereabouts): Lineage {
  const country = location.unlisted ? undefined : (countryNamed(location.country) ?? countryOfDamagedName(location));
  if (!country) return { names: partsBelowCountry(location) };
  const names = namesBelow(country, location);
  const [first, second] = names;
  if (first === undefined) return { country, place: country, names };

  const top = subdivisionNamed(country.code, first);
  const coded = names.length > 2 ? undefined : placeByCode(country, location.code, names.length, top);
  // A column of counties may hold a Washington or a Texas, which only the code shows to be no state.
  const named =
    second === undefined ? (coded ?? top) : top && names.length === 2 ? countyNamed(top, second) : undefined;
  const around = second === undefined ? named : (top ?? coded);
  const province = around ? provinceAround(around) : provinceOfDistrict(country.code, location.code ?? first);
  const dependency = dependencyNamed(country.code, province?.name ?? first);
  const place = (second === undefined && named?.level !== 'county' ? dependency : undefined) ?? named ?? coded;
  return { country, dependency, province, place, names };
}

const traced = new WeakMap<Whereabouts, Lineage>();

export function lineageOf(location: Whereabouts): Lineage {
  let lineage = traced.get(location);
  if (lineage === undefined) traced.set(location, (lineage = trace(location)));
  return lineage;
}
