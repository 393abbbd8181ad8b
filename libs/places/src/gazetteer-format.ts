import type { Continent } from '@epistream/model';

/** West, south, east and north, in degrees. */
export type Box = readonly [number, number, number, number];

/** A country or a dependency that has an ISO 3166-1 code. */
export interface Territory {
  /** ISO 3166-1 alpha-2. */
  readonly code: string;
  readonly continent: Continent;
  /** The code of the country that a dependency belongs to. */
  readonly sovereign?: string;
  /** Around its dependencies on other continents. No point outside them can change its continent. */
  readonly overseas?: readonly Box[];
}

/** Each index gives a territory's code. */
export interface Gazetteer {
  readonly credit: string;
  readonly territories: readonly Territory[];
  /** By the `nameKey` of a name, or of an alpha-2 or alpha-3 code. */
  readonly names: Readonly<Record<string, string>>;
  /** By `looseNameKey`, where only one territory has that key. */
  readonly looseNames: Readonly<Record<string, string>>;
  /** By the `nameKey` of a place inside the territory, such as England or Bonaire. */
  readonly parts: Readonly<Record<string, string>>;
}
