import { nameKey } from '@epistream/model';
import { codeIn } from './gazetteer';
import { countries } from './gazetteer-parts';

/** A UN M49 region of any size, from the world down to a subregion such as Western Africa. */
export interface Region {
  readonly code: string;
  readonly name: string;
  /** The alpha-2 codes of its territories. */
  readonly members: readonly string[];
}

export const REGION_CODES = { world: '001', northAmerica: '003', southAmerica: '005', america: '019' } as const;

export function regionWithCode(code: string): Region {
  return { code, ...countries().regions[code]! };
}

/** The region with that name in any of the six languages. */
export function regionNamed(name: string): Region | undefined {
  const code = codeIn(countries().regionNames, nameKey(name));
  return code === undefined ? undefined : regionWithCode(code);
}

export function regionNames(): string[] {
  return Object.values(countries().regions).map(({ name }) => name);
}
