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

export interface CountryRecord {
  /** In English, and as Johns Hopkins spells it. */
  readonly name: string;
  /** ISO 3166-1 numeric. */
  readonly numeric?: string;
  readonly population?: number;
}

/** What the gazetteer knows of territories beyond their English names and their continents. */
export interface Countries {
  readonly credit: string;
  /** By alpha-2 code. */
  readonly countries: Readonly<Record<string, CountryRecord>>;
  /** Alpha-2 codes, by the `nameKey` of a name in any of the six languages. */
  readonly names: Readonly<Record<string, string>>;
  /** The UN M49 regions of every size, by their codes. The members are alpha-2 codes. */
  readonly regions: Readonly<Record<string, { readonly name: string; readonly members: readonly string[] }>>;
  /** M49 codes, by the `nameKey` of a name in any of the six languages. */
  readonly regionNames: Readonly<Record<string, string>>;
}

export interface SubdivisionRecord {
  /** ISO 3166-2. In the US, Canada, Brazil and Australia it ends in the postal code. */
  readonly code: string;
  readonly name: string;
  /** The code of the subdivision that this one lies in. A first-level subdivision has none. */
  readonly parent?: string;
  /** The `subdivisionKey` of its official and English names. */
  readonly keys: readonly string[];
  /** The keys of translations and nicknames, which yield to another subdivision's own name. */
  readonly otherKeys?: readonly string[];
  readonly fips?: string;
  readonly population?: number;
}

export interface Subdivisions {
  readonly credit: string;
  readonly subdivisions: readonly SubdivisionRecord[];
}

/** The counties of the United States, in the order of their FIPS codes. */
export interface Counties {
  readonly credit: string;
  readonly counties: readonly { readonly fips: string; readonly name: string; readonly population?: number }[];
}
