import { CONTINENTS, type Location, parentIdOf, pathOf, provinceOf } from '@epistream/model';
import { territoryCode } from './gazetteer';
import { sumKindOf } from './special-names';

export interface AggregateParts {
  /** Empty where the name does not say what is summed, as with an income group. */
  readonly parts: readonly Location[];
  /** The `by` under which the parts make one area. */
  readonly level?: 'world' | 'continent' | 'country' | 'province';
}

/** The locations whose figures an aggregate repeats. */
export function partsOfAggregate(aggregate: Location, all: readonly Location[]): AggregateParts {
  const { id, country } = aggregate;
  const among = (test: (location: Location) => boolean): Location[] =>
    all.filter((other) => !other.aggregate && test(other));
  const below = (top: string): Location[] =>
    among((other) => other.id.startsWith(`${top}/`) || (other.id !== top && provinceOf(other) === top));
  const inCountry = among((other) => other.country === country);
  if (id === country && inCountry.length > 0) return { parts: inCountry, level: 'country' };
  if (id === country) {
    const continent = CONTINENTS.find((name) => name === id);
    if (continent) return { parts: among((other) => other.continent === continent), level: 'continent' };
    return sumKindOf(id) === 'total' ? { parts: among(() => true), level: 'world' } : { parts: [] };
  }
  const own = below(id);
  if (own.length > 0) return { parts: own, level: 'province' };
  const name = pathOf(aggregate).at(-1)!;
  const isWhole = territoryCode(name) !== undefined && territoryCode(name) === territoryCode(country);
  if (!isWhole && !sumKindOf(name, () => true)) return { parts: [] };
  const parent = parentIdOf(aggregate);
  return parent === '' || parent === country
    ? { parts: inCountry, level: 'country' }
    : { parts: below(parent), level: 'province' };
}
