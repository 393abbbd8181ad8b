import { LIMITS } from './limits';
import type { Labels } from './schema';

export const CONTINENTS = ['Africa', 'America', 'Antarctica', 'Asia', 'Europe', 'Oceania'] as const;
export type Continent = (typeof CONTINENTS)[number];

/** A slash with spaces around it joins two names of one place, as in `Bolzano / Bozen`. */
const PART_SEPARATOR = /(?<! )\/(?! )/;

export interface Coordinates {
  readonly latitude: number;
  readonly longitude: number;
}

/** How many people a location has, in all or with `labels` in one part, such as an age group. */
export interface Population {
  readonly size: number;
  /** Absent when it holds for every year. */
  readonly year?: number;
  readonly labels?: Labels;
}

/** Polygons, each a list of rings of longitude and latitude, as in a GeoJSON MultiPolygon. */
export type Shape = readonly (readonly (readonly (readonly [number, number])[])[])[];

/** What an agency's own tables say of a place. */
export interface OwnPlaceFacts {
  /** By the name of each higher level of the schema, the place there that it lies in. */
  readonly within?: Readonly<Record<string, string>>;
  /** By year or by part. They come before the attribute `population`, which is one figure for all. */
  readonly populations?: readonly Population[];
  readonly shape?: Shape;
  /** The agency's table of places names it, so it stays in the dataset when a file of figures lacks it. */
  readonly tabled?: true;
}

/** A place that reports figures. Its optional fields are absent from what stored format 1 holds. */
export interface Location extends OwnPlaceFacts {
  /**
   * `Country`, `Country/Province` or `Country/Province/County`, spelled as in the file. A file that covers one country
   * may leave the country out.
   */
  readonly id: string;
  readonly country: string;
  /** The name of its first-level subdivision as an area, where the id does not show it. Read it with `provinceOf`. */
  readonly province?: string;
  /** The publisher's code for it, such as a FIPS code, by which a later file's other spelling is known. */
  readonly code?: string;
  /** The other ids that files have given it. */
  readonly aliases?: readonly string[];
  /** It came among mostly unknown names, so it is not the country whose name it may share. */
  readonly unlisted?: boolean;
  readonly continent: Continent | null;
  readonly coordinates: Coordinates | null;
  /** Its counts are also in other locations, so results leave it out unless it is named. */
  readonly aggregate: boolean;
  /** Of an aggregate: it sums all the locations beside it, as a row `Total` does. */
  readonly whole?: true;
  readonly attributes: Readonly<Record<string, number>>;
}

/** What a file says about a location. What it leaves out is kept from earlier files, or looked up. */
export interface LocationFacts extends OwnPlaceFacts {
  readonly id: string;
  readonly country: string;
  /** The file's own continent column, which wins over any look-up. Null says that it has none. */
  readonly continent?: Continent | null;
  readonly province?: string;
  /** The file's code for it: ISO 3166, FIPS or the publisher's own. */
  readonly code?: string;
  readonly aliases?: readonly string[];
  readonly unlisted?: boolean;
  readonly coordinates?: Coordinates;
  readonly aggregate?: boolean;
  /** Its `populations` are all that there are. Otherwise they replace only those of the same year and labels. */
  readonly replacesPopulations?: boolean;
  readonly attributes?: Readonly<Record<string, number>>;
}

function beginsWithCountry(id: string, country: string): boolean {
  return id[country.length] === '/' && id.startsWith(country);
}

/** The parts of the id below the country: none for a country, and all of them for an id that leaves its country out. */
export function partsBelowCountry({ id, country }: Pick<Location, 'id' | 'country'>): string[] {
  if (id === country) return [];
  const below = beginsWithCountry(id, country) ? id.slice(country.length + 1) : id;
  if (!below.includes('/')) return [below];
  return below.split(below.includes(' /') || below.includes('/ ') ? PART_SEPARATOR : '/');
}

/** The parts of the id, the highest first. The first is the country, unless the id leaves that out. */
export function pathOf(location: Pick<Location, 'id' | 'country'>): string[] {
  const { id, country } = location;
  const parts = partsBelowCountry(location);
  return id === country || beginsWithCountry(id, country) ? [country, ...parts] : parts;
}

/** The id without its last part. It is empty for an id of one part. */
export function parentIdOf(location: Pick<Location, 'id' | 'country'>): string {
  const { id, country } = location;
  return id === country ? '' : id.slice(0, Math.max(0, id.length - partsBelowCountry(location).at(-1)!.length - 1));
}

/** The location's area under `by=province`, such as `US/Texas`. A location that is a whole country is its own area. */
export function provinceOf(location: Pick<Location, 'id' | 'country' | 'province'>): string {
  const { id, country, province } = location;
  if (province !== undefined) return province;
  const [first] = partsBelowCountry(location);
  if (first === undefined) return id;
  return beginsWithCountry(id, country) ? `${country}/${first}` : first;
}

/** Why the text cannot be a location's id, or undefined when it can. */
export function locationIdFault(id: string): string | undefined {
  if (id.trim() === '') return 'the location is empty';
  if (id.length > LIMITS.locationIdLength) return `the location is longer than ${LIMITS.locationIdLength} characters`;
  if (/[\p{Cc}\p{Cs}]/u.test(id)) return 'the location holds a control character';
  return undefined;
}
