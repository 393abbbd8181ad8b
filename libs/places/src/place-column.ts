import { type Continent, fold, getOrCreate, type PlaceLevel, sumOf } from '@epistream/model';
import { numberingOf } from './district-numbers';
import { territoryCode, territoryHolding, territoryWithCode } from './gazetteer';
import { countryOfGroupings, isCompassName } from './groupings';
import { countryNamed, countryWithCode, type Place } from './place';
import { isPlaceholder, sumKindOf } from './special-names';
import {
  dependencyNamed,
  looksLikeCode,
  placeWithFips,
  splitCountyAndProvince,
  subdivisionsMeant,
  subdivisionsOf,
} from './subdivisions';

/** The best reading of a column's values as places. One value alone is often ambiguous, and a column seldom is. */
export interface PlaceColumn {
  /** From 0 to 1: the share of the values that the reading explains. Totals and the like of `Unknown` do not count. */
  readonly share: number;
  /** The level of most values. Undefined for a column of mostly unknown names. */
  readonly level: PlaceLevel | undefined;
  readonly form: 'name' | 'code';
  /** The country that the values are parts of. Undefined for a column of countries. */
  readonly country?: Place;
  /** The continent of all the places, if they share one. */
  readonly continent?: Continent;
  /** The other countries whose parts explain the values as well. Null stands for a column of countries. */
  readonly rivals: readonly (Place | null)[];
}

const HEADING_OF_COUNTRIES = /countr|^(pays|paese|pais|nazione|staat|iso.?(a|alpha)?.?[23]?(.?code)?)$/;
const HEADING_OF_PARTS = /state|provin|regi[oa]|[ck]anton|bundesland|estado|comunidad|ccaa|depart|county|fips|^uf$/;
/** The words for a subdivision that few countries use, with those countries. */
const OWN_HEADINGS: readonly (readonly [RegExp, readonly string[]])[] = [
  [/[ck]anton/, ['CH', 'LU']],
  [/bundesland/, ['DE', 'AT']],
  [/ccaa|comunidad/, ['ES']],
  [/^uf$/, ['BR']],
];

interface Candidate {
  readonly country: Place;
  /** The part of the country that each explained value means, or lies in. */
  readonly parts: ReadonlyMap<string, Place>;
  readonly level: PlaceLevel;
  /** How many of the values it explains. */
  readonly count: number;
  /** The share of the country's subdivisions of that level that the column has. */
  readonly coverage: number;
}

/** Small numbers are as likely to be row or district numbers, so they count as FIPS codes only on good evidence. */
function areFipsCodes(values: readonly string[], heading: string): boolean {
  const numbers = values.filter((value) => /^[\d.]+$/.test(value));
  const valid = numbers.filter(placeWithFips);
  if (valid.length === 0) return false;
  if (heading.includes('fips') || values.includes('US')) return valid.length > numbers.length / 2;
  if (valid.length < 0.95 * numbers.length) return false;
  // Brazil's states are numbered from 11 to 53, and each of those numbers is also a US state's.
  if (valid.every((value) => Number(value) >= 10 && Number(value) < 100)) return false;
  return valid.length >= 10 || (valid.length >= 3 && valid.every((value) => /^\d\d(\d{3})?$/.test(value)));
}

function partsMeant(value: string, withFips: boolean): readonly Place[] {
  const coded = withFips ? placeWithFips(value) : undefined;
  if (coded) return [coded];
  const meant = subdivisionsMeant(value);
  const province = meant.length === 0 ? splitCountyAndProvince(value)?.[1] : undefined;
  if (province === undefined) return meant;
  return subdivisionsMeant(province).map((parent) => ({ ...parent, code: value, level: 'county', parent }));
}

/** Each country that has parts among the values, the best explanation first. */
function candidatesFor(values: readonly string[], heading: string): Candidate[] {
  const withFips = areFipsCodes(values, heading);
  const byCountry = new Map<string, Map<string, Place>>();
  for (const value of values) {
    for (const place of partsMeant(value, withFips)) {
      const parts = getOrCreate(byCountry, place.country, () => new Map<string, Place>());
      if (!parts.has(value)) parts.set(value, place);
    }
  }
  const territories = values.filter((value) => territoryCode(value) !== undefined);
  const candidates = [...byCountry].flatMap(([code, parts]): Candidate[] => {
    if (!territoryWithCode(code) || [...parts.keys()].every(isCompassName)) return [];
    const country = countryWithCode(code);
    const own = territories.filter(
      (value) => !parts.has(value) && (countryNamed(value) === country || dependencyNamed(code, value)),
    );
    const provinces = sumOf(parts.values(), ({ level }) => Number(level === 'province'));
    const level = provinces >= parts.size / 2 ? 'province' : 'county';
    const all = subdivisionsOf(code).filter((place) => place.level === level).length;
    return [
      { country, parts, level, count: parts.size + own.length, coverage: Math.min(1, parts.size / (all || 3000)) },
    ];
  });
  const users = OWN_HEADINGS.find(([word]) => word.test(heading))?.[1] ?? [];
  const isOwn = ({ country }: Candidate): number => Number(users.includes(country.code));
  const isComplete = ({ coverage }: Candidate): number => Number(coverage > 0.8);
  return candidates.sort(
    (a, b) =>
      b.count - a.count ||
      isComplete(b) - isComplete(a) ||
      isOwn(b) - isOwn(a) ||
      Number(b.level === 'province') - Number(a.level === 'province') ||
      Number(b.country.code === 'US') - Number(a.country.code === 'US') ||
      (b.country.population ?? 0) - (a.country.population ?? 0),
  );
}

/** Whether parts of a country win against countries that explain as many values, as with `CA`, `DE` and `GA`. */
function partsWinTie({ country, parts }: Candidate, values: readonly string[], heading: string): boolean {
  // England and Wales are no countries of their own to the gazetteer.
  if ([...parts.keys()].some((value) => territoryCode(value) === undefined)) return true;
  if (HEADING_OF_COUNTRIES.test(heading) || !values.every(looksLikeCode)) return /^(us.?)?state/.test(heading);
  return HEADING_OF_PARTS.test(heading) || (country.code === 'US' && values.length >= 3);
}

/** A few values can be some country's parts by chance, so they must be most of the column, or all of the country's. */
function isConvincing(
  { count, parts, coverage, country }: Candidate,
  values: readonly string[],
  heading: string,
): boolean {
  if (count === 1) return values.length === 1 && !(looksLikeCode(values[0]!) && !HEADING_OF_PARTS.test(heading));
  if ([...parts.keys()].every((value) => /^\w$/.test(value)) && parts.size < 10) return false;
  const isNamed = values.some((value) => countryNamed(value) === country);
  return count > values.length / 2 || (coverage > 0.8 && parts.size >= 4) || (isNamed && count >= values.length / 4);
}

/** Beside `US-CA` and `DE-BY`, `DE` is Germany and not Delaware. */
function areCodesOfSeveral(values: readonly string[]): boolean {
  const codes = values.filter((value) => /^[A-Z]{2}[-_.][A-Z\d]{1,3}$/.test(value));
  const countries = new Set(codes.flatMap((code) => subdivisionsMeant(code)[0]?.country ?? []));
  return countries.size > 1;
}

/** Whether a country's code is all that the name has in common with it, as Bo in Sierra Leone has with Bolivia. */
export function onlySpellsCode(name: string): boolean {
  return /^\p{Lu}\p{Ll}{1,2}$/u.test(name) && !/^(Uk|Us|Usa|Uae|Drc)$/.test(name);
}

function partsOf(code: string): Omit<PlaceColumn, 'level' | 'form'> {
  return { share: 1, country: countryWithCode(code), continent: territoryWithCode(code)!.continent, rivals: [] };
}

/**
 * Reads a column's distinct values as a whole: as countries, as the parts of one country, or as neither. `heading` is
 * the column's name, which decides only between readings that explain the values equally well.
 */
export function explainPlaces(texts: Iterable<string>, heading = ''): PlaceColumn {
  const values = [...texts].filter((text) => text !== '' && !isPlaceholder(text) && !sumKindOf(text));
  const form = values.filter(looksLikeCode).length > values.length / 2 ? 'code' : 'name';
  const mayBeCodes = values.length > 2 && values.every((value) => value.length <= 3);
  const territories = values.flatMap((value) =>
    !mayBeCodes && onlySpellsCode(value) ? [] : (territoryHolding(value) ?? []),
  );
  const title = fold(heading);
  const numbered = numberingOf(values, title);
  if (numbered) return { ...partsOf(numbered.country), level: numbered.level, form };
  // No country has this many parts that are named as countries are, so the subdivisions need not be read.
  const areCountries = form === 'name' && territories.length > 20 && territories.length > 0.8 * values.length;
  const candidates = (areCountries || areCodesOfSeveral(values) ? [] : candidatesFor(values, title)).filter(
    (candidate) => candidate.count >= territories.length && isConvincing(candidate, values, title),
  );
  const [best] = candidates;
  const isTie = best?.count === territories.length;
  const equals = candidates.filter(
    ({ count, coverage }) => count === best?.count && (coverage > 0.8 || best.coverage <= 0.8),
  );

  if (best && (!isTie || partsWinTie(best, values, title))) {
    const { country, level, count } = best;
    const { continent } = territoryWithCode(country.code)!;
    const isInDoubt = isTie && form === 'code' && !HEADING_OF_PARTS.test(title);
    const rivals = [...(isInDoubt ? [null] : []), ...equals.slice(1).map((other) => other.country)];
    return { share: count / values.length, level, form, country, continent, rivals };
  }
  const grouped = areCountries ? undefined : countryOfGroupings(values, heading);
  if (grouped) return { ...partsOf(grouped), level: 'province', form };
  const share = territories.length / (values.length || 1);
  const isHeaded = HEADING_OF_COUNTRIES.test(title);
  if (share < 0.5 && !(isHeaded && share > 0)) return { share, level: undefined, form, rivals: [] };
  const continents = new Set(territories.map(({ continent }) => continent));
  const continent = continents.size === 1 ? [...continents][0] : undefined;
  const isInDoubt = form === 'code' && !isHeaded && values.length > 1;
  return { share, level: 'country', form, continent, rivals: isInDoubt ? equals.map(({ country }) => country) : [] };
}
