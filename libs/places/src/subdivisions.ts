import { getOrCreate, groupBy, nameKey, PLACE_LEVELS } from '@epistream/model';
import { DISTRICT_NUMBER_LENGTHS, NATIONAL_CODES } from './aliases';
import { territoryCode, territoryWithCode } from './gazetteer';
import type { SubdivisionRecord } from './gazetteer-format';
import { counties, once, remembered, subdivisions } from './gazetteer-parts';
import { countryWithCode, type Place } from './place';
import { subdivisionKey } from './subdivision-key';

const COUNTY_WORDS = /\s+(county|parish|(city and )?borough|census area|municipality|municipio)$/i;

/** What is left of a name such as `Region 4` or `Region IV`, which any country may have. */
const NUMBERED = /\d|^([ivx]+|[a-z])$/;

/** Subdivisions by all that they go by. */
interface Index {
  /** Provinces first. */
  readonly places: readonly Place[];
  readonly byCode: ReadonlyMap<string, Place>;
  /** Own names come before other names, and provinces before counties. */
  readonly byKey: ReadonlyMap<string, readonly Place[]>;
  /** By the code without its country. */
  readonly bySuffix: ReadonlyMap<string, readonly Place[]>;
}

const placesByCode = new Map<string, Place>();

function indexOf(list: readonly SubdivisionRecord[]): Index {
  const records = new Map(list.map((record) => [record.code, record]));
  const placeOf = ({ code, name, parent, fips, population }: SubdivisionRecord): Place =>
    getOrCreate(placesByCode, code, () => {
      const holder = parent === undefined ? undefined : records.get(parent);
      const level = holder ? 'county' : 'province';
      return { code, name, level, country: code.slice(0, 2), parent: holder && placeOf(holder), fips, population };
    });
  const ordered = PLACE_LEVELS.flatMap((level) => list.filter((record) => placeOf(record).level === level));
  const byKey = new Map<string, Place[]>();
  for (const field of ['keys', 'otherKeys'] as const) {
    for (const record of ordered) {
      for (const key of record[field] ?? []) getOrCreate(byKey, key, () => []).push(placeOf(record));
    }
  }
  const places = ordered.map(placeOf);
  const byCode = new Map(places.map((place) => [place.code, place]));
  return { places, byCode, byKey, bySuffix: groupBy(places, ({ code }) => code.slice(3)) };
}

/** Only a column of no known country needs the whole world's index, which is slow to build. */
const worldIndex = once(() => indexOf(subdivisions().subdivisions));
const recordsByCountry = once(() => groupBy(subdivisions().subdivisions, ({ code }) => code.slice(0, 2)));
const countryIndex = remembered((country) => indexOf(recordsByCountry().get(country) ?? []));
const statesByFips = once(() => new Map(countryIndex('US').places.map((place) => [place.fips, place])));

const countyIndex = once(() => {
  const byFips = new Map<string, Place>();
  const byName = new Map<string, Place>();
  for (const { fips, name, population } of counties().counties) {
    const parent = statesByFips().get(fips.slice(0, 2));
    // An independent city, such as Baltimore, has a higher code than the county of its name.
    const key = `${parent?.code} ${nameKey(name)}`;
    const ownName = byName.has(key) ? `${name} City` : name;
    const county: Place = {
      code: `US-${fips}`,
      name: ownName,
      level: 'county',
      country: 'US',
      parent,
      fips,
      population,
    };
    byFips.set(fips, county);
    byName.set(ownName === name ? key : `${parent?.code} ${nameKey(ownName)}`, county);
  }
  return { byFips, byName };
});

/** The US state or county with that FIPS code. A spreadsheet may have turned `01001` into `1001.0`. */
export function placeWithFips(text: string): Place | undefined {
  const digits = /^(\d{1,5})(\.0+)?$/.exec(text.trim())?.[1];
  if (digits === undefined) return undefined;
  if (digits.length <= 2) return statesByFips().get(digits.padStart(2, '0'));
  return countyIndex().byFips.get(digits.padStart(5, '0'));
}

/** A county's name without the word for its kind, as a key. */
export function countyKey(name: string): string {
  return nameKey(name.trim().replace(COUNTY_WORDS, ''));
}

/** The subdivision of that name or code inside the province. */
export function countyNamed(province: Place, name: string): Place | undefined {
  if (province.country !== 'US') {
    return subdivisionsMeant(name, province.country).find(
      (place) => place.parent === province || place.parent?.parent === province,
    );
  }
  const coded = placeWithFips(name);
  if (coded?.parent === province) return coded;
  const find = (text: string): Place | undefined => countyIndex().byName.get(`${province.code} ${countyKey(text)}`);
  // New York City is more than the county of New York.
  return find(name) ?? (province.code === 'US-VA' ? find(name.replace(/ city$/i, '')) : undefined);
}

/** Whether the text is written as codes are, and not as a name. */
export function looksLikeCode(text: string): boolean {
  return /^(([A-Z]{2}-)?[A-Z\d]{1,3}|[a-z]{2,3}|[\d.]+)$/.test(text.trim());
}

/**
 * The subdivisions, of one country or of any, that the name or code may mean, the likeliest of each country first. Bare numbers
 * mean none, since each statistical office numbers its regions in its own way.
 */
export function subdivisionsMeant(text: string, country?: string): readonly Place[] {
  const { byCode, byKey, bySuffix } = country === undefined ? worldIndex() : countryIndex(country);
  const code = text.trim().toUpperCase();
  if (!/\p{L}/u.test(code)) return [];
  const coded = byCode.get(code.replace(/^([A-Z]{2})[._]/, '$1-'));
  if (coded) return [coded];
  const key = subdivisionKey(text);
  const named = NUMBERED.test(key) ? undefined : byKey.get(key);
  if (code.length <= 3) return [...(bySuffix.get(code) ?? []), ...(named ?? [])];
  if (named) return named;
  const unnumbered = /^\d\d[ .-]+(\p{L}.{3,})$/u.exec(text)?.[1];
  if (unnumbered !== undefined) return subdivisionsMeant(unnumbered, country);
  const [, holder = '', part = ''] = /^([^-]{4,})-(.{4,})$/.exec(text.replaceAll('_', ' ')) ?? [];
  const holderCode = territoryCode(holder);
  // A name may have its country's before it.
  if (holderCode !== undefined && holderCode === (country ?? holderCode)) return subdivisionsMeant(part, holderCode);
  // Bilingual regions go by both names at once, and some publishers add a code or a remark.
  const [first = '', ...others] = text.split(/\s*\/\s*|\s+-\s+|\s*[()]\s*/).filter(Boolean);
  if (others.length !== 1 || text.includes('://')) return [];
  const [one, other] = [subdivisionsMeant(first, country), subdivisionsMeant(others[0]!, country)];
  return text.includes('/') && one.length * other.length === 0
    ? [...one, ...other]
    : one.filter((place) => other.includes(place));
}

function findSubdivision(country: string, text: string): Place | undefined {
  const national = NATIONAL_CODES[`${country}-${text.trim().toUpperCase().replace(/^\d$/, '0$&')}`];
  if (national) return countryIndex(country).byCode.get(national);
  const [found] = subdivisionsMeant(text, country);
  if (found) return found;
  const territory = dependencyNamed(country, text);
  if (territory) return countryIndex(country).byCode.get(`${country}-${territory.code}`);
  return country === 'US' ? placeWithFips(text) : undefined;
}

const finders = remembered((country) => remembered((text) => findSubdivision(country, text)));

/** The subdivision of the country that has that name, ISO or postal code, or FIPS code. */
export function subdivisionNamed(country: string, text: string): Place | undefined {
  return finders(country)(text);
}

/** The province that a district's official number shows. A spreadsheet may have dropped its leading zero. */
export function provinceOfDistrict(country: string, text: string): Place | undefined {
  const digits = /^(\d+)(\.0+)?$/.exec(text)?.[1] ?? '';
  const length = DISTRICT_NUMBER_LENGTHS[country]?.find((full) => full === digits.length || full === digits.length + 1);
  return length === undefined ? undefined : subdivisionNamed(country, digits.padStart(length, '0').slice(0, 2));
}

/** The territory of that name, if it is one of the country's own, as Hong Kong is China's. */
export function dependencyNamed(country: string, name: string): Place | undefined {
  const territory = territoryWithCode(territoryCode(name));
  // Only the United States gives its territories their own ISO codes as postal codes.
  if (territory?.sovereign !== country || (looksLikeCode(name) && country !== 'US')) return undefined;
  return countryWithCode(territory.code);
}

/** Splits `Harris, Texas` into a county and a province. It gives nothing for a text of another form. */
export function splitCountyAndProvince(text: string): [county: string, province: string] | undefined {
  const match = /^([^,]+),\s*([^,]+?)(,\s*(US|USA|United States))?$/.exec(text);
  return match ? [match[1]!.trim(), match[2]!] : undefined;
}

/** The country's subdivisions of every level, provinces first. US counties are not among them. */
export function subdivisionsOf(country: string): readonly Place[] {
  return countryIndex(country).places;
}
