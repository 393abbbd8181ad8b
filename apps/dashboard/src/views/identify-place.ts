import { fold, listSome, type RawOptions } from '@epistream/model';
import { showCount } from '../figures/format';
import { only, type Place, provinceOf, type Scope } from '../figures/scope';

/** The counties of a province that is no location itself, such as a US state. Empty for any other name. */
function countiesOf({ places }: Scope, typed: string): Place[] {
  const wanted = fold(typed);
  const all = [...places.values()];
  if (all.some(({ location }) => fold(location) === wanted)) return [];
  return all.filter((place) => !place.aggregate && fold(provinceOf(place) ?? place.location) === wanted);
}

/** Keeps just what was typed. The queries know countries and locations, so a province is asked for by its counties. */
export function onlyPlace(scope: Scope, typed: string): RawOptions {
  const counties = countiesOf(scope, typed);
  return only(counties.length > 0 ? counties.map(({ location }) => location) : [typed]);
}

function covering(ids: readonly string[]): string {
  return `Covers ${showCount(ids.length, 'location')}: ${listSome(ids, 3)}.`;
}

/** The dataset's own name for what was typed, which may be a code or stand for several locations, and what it covers. */
export async function identifyPlace(scope: Scope, typed: string): Promise<{ name: string; note?: string }> {
  const counties = countiesOf(scope, typed);
  if (counties[0]) return { name: provinceOf(counties[0])!, note: covering(counties.map(({ location }) => location)) };
  const { places, ask } = scope;
  const { data } = await ask('locations', only([typed]));
  const ids = data.map(({ location }) => location);
  const partsOf = (name: string): number => [...places.keys()].filter((id) => id.startsWith(`${name}/`)).length;
  if (ids.length > 1) {
    const { country } = data[0]!;
    const isCountry = data.every((row) => row.country === country) && ids.length >= partsOf(country);
    return { name: isCountry ? country : typed, note: covering(ids) };
  }
  const name = ids[0] ?? typed;
  const parts = partsOf(name);
  return {
    name,
    note: parts > 0 ? `Without the ${showCount(parts, 'location')} that the dataset lists under ${name}.` : undefined,
  };
}
