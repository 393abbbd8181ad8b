import { type Location, nameKey, type PlaceLevel, type PlacesSchema, rankPlaces, textOption } from '@epistream/model';
import { directoryOf, displayName, type DirectoryEntry, keysOf, numericCode, partsOf } from '@epistream/places';
import { groupIntoAreas, ownAreaOf } from '../areas';
import { defineQuery } from '../query';

const COLUMNS = {
  area: 'string',
  by: 'string',
  name: 'string',
  level: 'string',
  country: 'string',
  province: 'string',
  code: 'string',
  numeric: 'string',
  locations: 'integer',
  aggregate: 'boolean',
  filter: 'string',
  keys: 'string',
} as const;

type PlaceRow = Record<keyof typeof COLUMNS, string | number | boolean | null> & {
  readonly name: string;
  readonly level: PlaceLevel;
  readonly keys: string;
};

function provinceAround(entry: DirectoryEntry | undefined): DirectoryEntry | undefined {
  return !entry || entry.level === 'province' ? entry : provinceAround(entry.parent);
}

/** One row for the entry's own location, and one for the whole of it where that is something more. */
function rowsOf(entry: DirectoryEntry): PlaceRow[] {
  const { id, level, own, members, places } = entry;
  const [place] = places;
  // A US county has a FIPS code alone.
  const code = place && !(place.level === 'county' && place.fips) ? place.code : null;
  const shared = {
    name: displayName(entry),
    level,
    country: members[0]!.country,
    province: provinceAround(entry)?.id ?? null,
    code,
    numeric: (place && numericCode(place)) ?? null,
    keys: keysOf(entry).join('|'),
  };
  const rows: PlaceRow[] = [];
  if (own?.id !== id || members.length > 1) {
    // An id finds only its own location, so a province that has such a row is asked for by its code.
    const filter = level === 'country' ? `country=${id}` : `location=${own ? (code ?? id) : id}`;
    rows.push({ ...shared, area: id, by: level, locations: partsOf(entry).length, aggregate: false, filter });
  }
  if (own) {
    const name = members.length > 1 ? `${shared.name} (${own.aggregate ? 'reported total' : 'own row'})` : shared.name;
    const { aggregate } = own;
    rows.push({ ...shared, name, area: own.id, by: 'location', locations: 1, aggregate, filter: `location=${own.id}` });
  }
  return rows;
}

/** One row for each place of the dataset's own higher levels. */
function rowsOfLevels(
  locations: readonly Location[],
  { levels }: PlacesSchema,
  known: readonly PlaceRow[],
): PlaceRow[] {
  const listed = new Set(known.map(({ by, area }) => `${by} ${area}`));
  return levels.slice(1).flatMap(({ name: by }) => {
    const within = locations.filter((location) => !location.aggregate && ownAreaOf(location, by) !== undefined);
    return groupIntoAreas(within, by)
      .filter(({ name }) => !listed.has(`${by} ${name}`))
      .map(({ name, locations: members }) => {
        const { country } = members[0]!;
        const own = ownAreaOf(members[0]!, by)!;
        return {
          ...{
            area: name,
            by,
            name: own,
            level: 'province',
            province: null,
            code: null,
            numeric: null,
            aggregate: false,
          },
          country: members.every((member) => member.country === country) ? country : null,
          locations: members.length,
          filter: `location=${by}:${own}`,
          keys: nameKey(own),
        } as const;
      });
  });
}

export const places = defineQuery({
  name: 'places',
  summary: 'The names and standard codes of locations, provinces and countries',
  definition:
    "One row for each location, for each province or country that has parts, and for each place of the dataset's own higher levels. `area` is its name in results grouped as `by` says, and `filter` is the option that selects it. `code` is ISO 3166-1 or 3166-2; `numeric` is ISO 3166-1 numeric, or FIPS within the US. `keys` holds every name that `search` knows it by.",
  processor: 'daily',
  splits: false,
  columns: COLUMNS,
  options: {
    search: textOption('keep the places that this name, code or beginning may mean, the likeliest first', 'TEXT'),
  },

  async run(view, { search = '' }) {
    const locations = await view.locations({ aggregates: true });
    const known = directoryOf(locations).flatMap(rowsOf);
    const all = [...known, ...rowsOfLevels(locations, view.schema.places, known)];
    const columns = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
    return { rows: [rankPlaces(all, search).map((row) => columns.map((column) => row[column]))] };
  },
});
