import { LIMITS } from './limits';

export const CONTINENTS = ['Africa', 'America', 'Antarctica', 'Asia', 'Europe', 'Oceania'] as const;
export type Continent = (typeof CONTINENTS)[number];

export interface Coordinates {
  readonly latitude: number;
  readonly longitude: number;
}

export interface Location {
  /** `Country`, `Country/Province` or `Country/Province/County`, spelled as in the file. */
  readonly id: string;
  readonly country: string;
  readonly continent: Continent | null;
  readonly coordinates: Coordinates | null;
  /** Its counts are also in other locations, so results leave it out unless it is named. */
  readonly aggregate: boolean;
  readonly attributes: Readonly<Record<string, number>>;
}

/** What a file says about a location. What it leaves out is kept from earlier files, or looked up. */
export interface LocationFacts {
  readonly id: string;
  readonly country: string;
  /** The file's own continent column, which wins over any look-up. Null says that it has none. */
  readonly continent?: Continent | null;
  /** The file's ISO 3166-1 code for it, which helps the look-up. */
  readonly code?: string;
  readonly coordinates?: Coordinates;
  readonly aggregate?: boolean;
  readonly attributes?: Readonly<Record<string, number>>;
}

/** Why the text cannot be a location's id, or undefined when it can. */
export function locationIdFault(id: string): string | undefined {
  if (id.trim() === '') return 'the location is empty';
  if (id.length > LIMITS.locationIdLength) return `the location is longer than ${LIMITS.locationIdLength} characters`;
  if (/[\p{Cc}\p{Cs}]/u.test(id)) return 'the location holds a control character';
  return undefined;
}
