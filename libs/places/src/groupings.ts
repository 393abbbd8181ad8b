// The regions that a country's publishers group its subdivisions into, and that ISO 3166-2 does not list.
import { fold } from '@epistream/model';
import { subdivisionKey } from './subdivision-key';
import { subdivisionNamed, subdivisionsOf } from './subdivisions';

/** No country has more, so a longer column holds something else. */
const MAX_GROUPINGS = 40;
/** With fewer subdivisions than this to each, such names stand in for the missing ones and repeat none. */
const PARTS_PER_GROUPING = 2;

/** Any country may have a North or a Central region, so such a name points to none. */
const COMPASS =
  /^((north|south|east|west)(ern)?|central|centr[eo]|capital|nord|sud|est|ouest|ovest|nor(te)?|sur|sul|o?este|(nord|sued|sud|ost|west)en|ost|mitte| )+$/;
const NUMBERED = /^(region|regione) ?(\d\d?|[ivx]+)$/;

/** By country, the names that are its own. */
const NAMED: Readonly<Record<string, RegExp>> = {
  CA: /^(atlantic|prairies|territories)$/,
  GB: /^((east |west )?midlands|east of england|(north east and )?yorkshire( and)?( the)?( humber)?)$/,
  IT: /^(isole|sud (e )?isole|mezzogiorno)$/,
  US: /^(hhs ?(regions? )*\d\d?|new england|(mid|middle|south) atlantic|(east|west) (north|south) central|midwest|mountain|pacific|u ?s territories)$/,
};

/** Publishers often list these in place of their small members, and beside the country's other subdivisions. */
const MEMBERS = new Map([
  ['atlantic', ['CA-NB', 'CA-NL', 'CA-NS', 'CA-PE']],
  ['prairies', ['CA-AB', 'CA-MB', 'CA-SK']],
  ['territories', ['CA-NT', 'CA-NU', 'CA-YT']],
  ['isole', ['IT-82', 'IT-88']],
  ['us territories', ['US-AS', 'US-GU', 'US-MP', 'US-PR', 'US-VI']],
]);

const keyOf = (name: string): string =>
  fold(name)
    .replaceAll('.', '')
    .replace(/[^a-z\d]+/g, ' ')
    .trim();

export function isCompassName(name: string): boolean {
  return COMPASS.test(subdivisionKey(name));
}

/** Those of a column's names that each stand for several of its others, which lie in that country. */
export function groupingsAmong(country: string, names: readonly string[]): string[] {
  if (country === 'GB' && countryOfGroupings(names, '') === country)
    return names.filter((name) => /^england( (and )?wales)?$/.test(keyOf(name)));
  const parts = new Set(names.flatMap((name) => subdivisionNamed(country, name)?.code ?? []));
  const unknown = names.filter((name) => !subdivisionNamed(country, name));
  const named = unknown.filter((name) => {
    const key = keyOf(name);
    // Chile and the Philippines number their subdivisions themselves.
    const isOwn = NAMED[country]?.test(key) || (country in NAMED && NUMBERED.test(key));
    return isOwn && (MEMBERS.get(key)?.some((code) => parts.has(code)) ?? true);
  });
  // A lone direction, or one in a country whose subdivisions are named so, is more likely a new or a translated name.
  const directions = unknown.filter((name) => isCompassName(name) && !named.includes(name));
  const areGroupings = directions.length > 1 && !subdivisionsOf(country).some(({ name }) => isCompassName(name));
  const found = [...named, ...(areGroupings ? directions : [])];
  return parts.size >= PARTS_PER_GROUPING * found.length ? found : [];
}

/**
 * The code of the country whose groupings the names are. A few of them must be its own, and not merely directions.
 * `heading` may complete them, as `HHS region` does a number.
 */
export function countryOfGroupings(names: readonly string[], heading: string): string | undefined {
  if (names.length > MAX_GROUPINGS) return undefined;
  const spellings = names.map((name) => [keyOf(name), keyOf(`${heading} ${name}`)]);
  return Object.keys(NAMED).find((country) => {
    const own = spellings.filter((keys) => keys.some((key) => NAMED[country]!.test(key))).length;
    return own >= 3 && own + names.filter(isCompassName).length > names.length / 2;
  });
}
