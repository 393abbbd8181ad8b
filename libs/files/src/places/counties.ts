// A column of US counties with no state beside it may hold a Washington or a Delaware, which is then no state.
import { type LocationFacts, partsBelowCountry } from '@epistream/model';
import { countyNamed, subdivisionNamed, subdivisionsOf, territoryCode } from '@epistream/places';

/** A state must have counties of this share of the names to be taken for theirs. */
const LEAST_SHARE = 0.8;

function loneNameOf(facts: LocationFacts): string | undefined {
  const [name, lower] = facts.unlisted || territoryCode(facts.country) !== 'US' ? [] : partsBelowCountry(facts);
  return lower === undefined && facts.code === undefined ? name : undefined;
}

/**
 * Gives each county its FIPS code, where one state alone has counties of those names. Where the names are mostly no
 * states and do not show their own, those that a state shares are kept from being taken for it.
 */
export function settleCounties(locations: readonly LocationFacts[], heading = ''): readonly LocationFacts[] {
  const names = locations.flatMap((facts) => loneNameOf(facts) ?? []);
  const asStates = new Set(names.filter((name) => subdivisionNamed('US', name)));
  const saysCounties = /count(y|ies)|parish/i.test(heading);
  if (asStates.size === 0 || (asStates.size >= LEAST_SHARE * names.length && !saysCounties)) return locations;

  const [best, next] = subdivisionsOf('US')
    .map((state) => ({ state, count: names.filter((name) => countyNamed(state, name)).length }))
    .sort((a, b) => b.count - a.count);
  const state = best!.count >= LEAST_SHARE * names.length && best!.count > next!.count ? best!.state : undefined;
  const areCounties = best!.count >= LEAST_SHARE * names.length || asStates.size < names.length / 4;
  if (!areCounties) return locations;
  return locations.map((facts) => {
    const name = loneNameOf(facts);
    if (name === undefined) return facts;
    if (state === undefined) {
      // A whole state's row among its counties is a state all the same.
      const mayBeCounty = asStates.has(name) && countyNamed(best!.state, name) !== undefined;
      return mayBeCounty ? { ...facts, unlisted: true } : facts;
    }
    const code = countyNamed(state, name)?.fips;
    return code === undefined ? facts : { ...facts, code };
  });
}
