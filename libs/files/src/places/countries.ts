// Decides what a file's first place column holds: countries, the parts of one country, or names that are neither.
import {
  InputError,
  listSome,
  type Location,
  type LocationFacts,
  noteWithAdvice,
  pathOf,
  provinceOf,
} from '@epistream/model';
import {
  countryNamed,
  explainPlaces,
  isPlaceholder,
  lineageOf,
  onlySpellsCode,
  type Place,
  type PlaceColumn,
  REGION_CODES,
  regionNamed,
  subdivisionNamed,
  sumKindOf,
  territoryHolding,
} from '@epistream/places';
import { quote } from '../wording';
import type { PlaceContext } from './context';
import { settleCounties } from './counties';

type Reading = Place | 'countries' | 'unknown';

/** Fewer names than this can be some country's parts by chance, so what the dataset holds counts for more. */
const ENOUGH_NAMES = 3;

const headOf = (location: Pick<Location, 'id' | 'country'>): string => pathOf(location)[0]!;
const omitsCountry = (location: Location): boolean => headOf(location) !== location.country;
const readingOf = ({ country, level }: PlaceColumn): Reading => country ?? (level ? 'countries' : 'unknown');

function readingGiven(name: string): Reading {
  const reading = regionNamed(name)?.code === REGION_CODES.world ? 'countries' : countryNamed(name);
  if (reading) return reading;
  throw new InputError(`option in must be a country's name or ISO code, or World, not ${quote(name)}`);
}

function warnOfRivals({ country, rivals }: PlaceColumn, { warnings }: PlaceContext): void {
  if (rivals.length === 0) return;
  const choices = rivals.map((rival) =>
    rival ? `parts of ${rival.name} (--in ${rival.code})` : 'countries (--in World)',
  );
  const taken = country ? `parts of ${country.name}` : 'countries';
  warnings.add(
    noteWithAdvice(
      'country-in-doubt',
      { country: country?.code ?? null, rivals: rivals.map((rival) => rival?.code ?? 'World') },
      `the places were read as ${taken}`,
      `, but may also be ${listSome(choices, 3)}`,
    ),
  );
}

/** The names decide. Where they say nothing, or leave a doubt, the codes beside them do. */
function explain(locations: readonly Pick<Location, 'id' | 'country' | 'code'>[], heading: string): PlaceColumn {
  const byName = explainPlaces(new Set(locations.map(headOf)), heading);
  if (byName.level && byName.rivals.length === 0) return byName;
  const codes = locations.flatMap(({ code }) => code ?? []);
  // Short numbers are what every statistical office gives its regions.
  const telling = codes.filter((code) => !/^\d{1,3}$/.test(code));
  const byCode = telling.length > locations.length / 2 ? explainPlaces(new Set(telling)) : undefined;
  return byCode?.level && byCode.share > 0.9 && byCode.rivals.length === 0 ? byCode : byName;
}

/** A later file may hold only a few of a dataset's places, so it is read together with those that are stored. */
function inferReading(locations: readonly LocationFacts[], heading: string, context: PlaceContext): Reading {
  const stored = [...context.stored.values()];
  const own = explain(locations, heading);
  const heads = [...new Set(locations.map(headOf))].filter((head) => !isPlaceholder(head) && !sumKindOf(head));
  const earlier = new Map(stored.filter(omitsCountry).map((location) => [headOf(location), location.country]));
  for (const name of new Set(earlier.values())) {
    const country = countryNamed(name);
    if (!country) continue;
    const fitting = heads.filter(
      (head) => earlier.get(head) === name || countryNamed(head) === country || subdivisionNamed(country.code, head),
    );
    const isWeak = own.level === undefined || (own.country !== undefined && heads.length < ENOUGH_NAMES);
    if (isWeak || fitting.length >= Math.round(own.share * heads.length)) return country;
  }
  const isClear = own.country !== undefined && own.rivals.length === 0 && heads.length >= ENOUGH_NAMES;
  const isAlone = isClear || stored.length === 0 || earlier.size > 0;
  const column = isAlone ? own : explain([...stored, ...locations], heading);
  if (locations.some(({ id }) => !context.stored.has(id))) warnOfRivals(column, context);
  if (column.country && stored.length === 0 && !/fips/i.test(heading) && heads.every((head) => /^[\d.]+$/.test(head))) {
    context.warnings.add(
      noteWithAdvice(
        'read-as-fips',
        {},
        'the places were read as US FIPS codes',
        "; if they are another country's numbers, pass --in COUNTRY",
      ),
    );
  }
  return readingOf(column);
}

function withCountry(facts: LocationFacts, reading: Reading, { stored, options }: PlaceContext): LocationFacts {
  const head = headOf(facts);
  const known = stored.get(facts.id);
  if (known && omitsCountry(known) && options.in === undefined) return { ...facts, country: known.country };
  if (reading === 'countries') return known?.unlisted ? { ...facts, unlisted: false } : facts;
  if (reading === 'unknown') return territoryHolding(head) ? { ...facts, unlisted: true } : facts;
  const isWhole = countryNamed(head) === reading;
  if (isWhole && facts.id !== head) return facts;
  return { ...facts, country: reading.name, ...(known?.unlisted && { unlisted: false }) };
}

/** A province may be named as its country is, like México. The name means it unless another row does. */
function withNamesake(locations: readonly LocationFacts[], country: Place): readonly LocationFacts[] {
  const namesake = locations.find(({ id }) => countryNamed(id) === country && subdivisionNamed(country.code, id));
  if (!namesake || locations.length === 1) return locations;
  const province = subdivisionNamed(country.code, namesake.id);
  if (locations.some((other) => other !== namesake && subdivisionNamed(country.code, other.id) === province)) {
    return locations;
  }
  return locations.map((facts) => (facts === namesake ? { ...facts, province: facts.id } : facts));
}

/** Names the province of each location whose id does not show it, such as `Harris, Texas` or a French department. */
function withProvinces(locations: readonly LocationFacts[], stored: Iterable<Location>): LocationFacts[] {
  const showsProvince = (location: LocationFacts | Location): boolean => {
    const { province, place, names } = lineageOf(location);
    const path = pathOf(location);
    const top = path[path.length - names.length];
    return (
      !province ||
      (top !== undefined &&
        subdivisionNamed(province.country, top) === province &&
        (names.length > 1 || place?.level !== 'county'))
    );
  };
  const areas = new Map<Place | undefined, string>();
  for (const location of [...locations, ...stored]) {
    if (location.province !== undefined || showsProvince(location)) {
      areas.set(lineageOf(location).province, provinceOf(location));
    }
  }
  return locations.map((facts) => {
    if (facts.province !== undefined || showsProvince(facts)) return facts;
    const province = lineageOf(facts).province!;
    const prefix = headOf(facts) === facts.country ? `${facts.country}/` : '';
    return { ...facts, province: areas.get(province) ?? prefix + province.name };
  });
}

/**
 * The locations, in the order given, each with its country and province. `corrected` are the stored locations that
 * were taken for countries, and that this file shows to be parts of one.
 */
export function settleCountries(
  locations: readonly LocationFacts[],
  context: PlaceContext,
): { placed: readonly LocationFacts[]; corrected: readonly LocationFacts[] } {
  const { options, heading, stored } = context;
  if (options.in === undefined && heading === undefined) return { placed: locations, corrected: [] };
  const reading = options.in === undefined ? inferReading(locations, heading!, context) : readingGiven(options.in);
  let placed: readonly LocationFacts[] = locations.map((facts) => withCountry(facts, reading, context));
  if (reading === 'unknown') return { placed, corrected: [] };
  if (reading === 'countries' && placed.some(({ country }) => country.length > 3)) {
    placed = placed.map((facts) =>
      onlySpellsCode(facts.country) && territoryHolding(facts.country) ? { ...facts, unlisted: true } : facts,
    );
  }
  placed = settleCounties(placed, heading);
  if (reading === 'countries') return { placed: withProvinces(placed, stored.values()), corrected: [] };

  const ids = new Set(locations.map(({ id }) => id));
  const loose = [...stored.values()].filter((location) => !omitsCountry(location));
  const fits = (location: Location): boolean =>
    countryNamed(headOf(location)) === reading
      ? location.id === location.country
      : !!subdivisionNamed(reading.code, headOf(location));
  const parts = loose.filter(fits);
  const corrected = (parts.length > loose.length / 2 ? parts : [])
    .filter(({ id, country }) => !ids.has(id) && country !== reading.name)
    .map(({ id }) => ({ id, country: reading.name, unlisted: false }));
  placed = withNamesake(placed, reading);
  return { placed: withProvinces(placed, stored.values()), corrected };
}
