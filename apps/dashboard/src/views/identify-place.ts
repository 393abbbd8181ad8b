import { countOf, fold, listSome } from '@epistream/model';
import { only, provinceOf, type Scope } from '../figures/scope';

function covering(ids: readonly string[]): string {
  return `Covers ${countOf(ids.length, 'location')}: ${listSome(ids, 3)}.`;
}

/** The dataset's own name for what was typed, which may be a code or stand for several locations, and what it covers. */
export async function identifyPlace(scope: Scope, typed: string): Promise<{ name: string; note?: string }> {
  const { places, ask } = scope;
  const { data } = await ask('locations', only([typed]));
  const ids = data.map(({ location }) => location);
  const partsOf = (name: string): number => [...places.keys()].filter((id) => id.startsWith(`${name}/`)).length;
  if (ids.length > 1) {
    const province = provinceOf(data[0]!);
    if (province && fold(province) === fold(typed)) return { name: province, note: covering(ids) };
    const { country } = data[0]!;
    const isCountry = data.every((row) => row.country === country) && ids.length >= partsOf(country);
    return { name: isCountry ? country : typed, note: covering(ids) };
  }
  const name = ids[0] ?? typed;
  const parts = partsOf(name);
  return {
    name,
    note: parts > 0 ? `Without the ${countOf(parts, 'location')} that the dataset lists under ${name}.` : undefined,
  };
}
