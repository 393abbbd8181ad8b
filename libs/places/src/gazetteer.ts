import { groupBy, looseNameKey, nameKey } from '@epistream/model';
import type { Gazetteer, Territory } from './gazetteer-format';
import generated from './gazetteer.generated.json';
import { countries, once, remembered } from './gazetteer-parts';

const { territories, names, looseNames, parts } = generated as unknown as Gazetteer;
const byCode = new Map(territories.map((territory) => [territory.code, territory]));

export function codeIn(index: Readonly<Record<string, string>>, key: string): string | undefined {
  return Object.hasOwn(index, key) ? index[key] : undefined;
}

/** The ISO 3166-1 alpha-2 code for a code or a common name, in any case: `KR`, `kor`, `Korea, South`, `Südkorea`. */
export const territoryCode: (name: string) => string | undefined = remembered((name) => {
  // Andorra's alpha-3 code is a word that keys drop.
  const key = nameKey(name) || name.trim().toLowerCase();
  return codeIn(names, key) ?? codeIn(looseNames, looseNameKey(name)) ?? codeIn(countries().names, key);
});

const keysByCode = once(() =>
  groupBy([...Object.entries(names), ...Object.entries(countries().names)], ([, code]) => code),
);

/** The `nameKey` of each of the territory's names and codes. */
export function territoryNames(code: string): string[] {
  return (keysByCode().get(code) ?? []).map(([key]) => key);
}

export function territoryWithCode(code: string | undefined): Territory | undefined {
  return code === undefined ? undefined : byCode.get(code);
}

/** A country's provinces come one after another. */
let last: { readonly name: string; readonly territory: Territory | undefined } | undefined;

/** The territory of that name or code, or else the one that holds a place of that name. */
export const territoryHolding: (name: string) => Territory | undefined = remembered((name) => {
  if (last?.name !== name)
    last = { name, territory: territoryWithCode(territoryCode(name) ?? codeIn(parts, nameKey(name))) };
  return last.territory;
});
