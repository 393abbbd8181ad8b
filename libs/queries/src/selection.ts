import {
  type Continent,
  CONTINENTS,
  fold,
  groupBy,
  InputError,
  listSome,
  type Location,
  type Note,
  noteOf,
  noteWithAdvice,
  pathOf,
  type PlacesSchema,
  suggestion,
} from '@epistream/model';
import {
  displayName,
  type DirectoryEntry,
  parseContinent,
  partsOf,
  PlaceFinder,
  REGION_CODES,
  regionNamed,
  regionNames,
  regionWithCode,
  territoryOf,
} from '@epistream/places';
import { NO_AREA, ownAreaOf } from './areas';
import type { CommonOptions } from './common-options';

type GiveNote = (note: Note) => void;

/** Some names hold a comma, so it cannot also separate them. */
function unknown(what: string, name: string, known: Iterable<string>): InputError {
  const advice = name.includes(',') ? ' (to give several names, repeat the option)' : '';
  return new InputError(`unknown ${what} ${JSON.stringify(name)}${advice}${suggestion(name, known)}`);
}

/** Turns the names in one query's options into locations, and notes where a name could have meant something else. */
class Names {
  private readonly finder: PlaceFinder;

  constructor(
    private readonly all: readonly Location[],
    private readonly places: PlacesSchema,
    private readonly note: GiveNote,
  ) {
    this.finder = new PlaceFinder(all);
  }

  country(name: string): Location[] {
    const matches = this.finder.inCountry(name);
    if (matches.length > 0) return matches;
    const [part] = this.finder.meanings(name).chosen;
    if (part?.parent) {
      const cause = `it is a ${part.level} of ${part.members[0]!.country} here, which option location finds`;
      throw new InputError(`unknown country ${JSON.stringify(name)}: ${cause}`);
    }
    throw unknown('country', name, new Set(this.all.map(({ country }) => country)));
  }

  /** A country that has a row of its own means that row, as its id does. Any other place means all that lies in it. */
  location(name: string): Location[] {
    const exact = this.finder.withId(name);
    const higher = this.higherPlace(name);
    if (exact.length > 0) {
      if (higher && !exact[0]!.aggregate && higher.members.some((member) => !exact.includes(member))) {
        const text = `${JSON.stringify(name)} was taken for the ${this.places.levels[0]!.singular ?? this.places.levels[0]!.name}, and is also a ${higher.level}`;
        this.note(
          noteWithAdvice(
            'name-of-two-levels',
            { name, level: higher.level },
            text,
            `, which location=${higher.level}:${name} selects`,
          ),
        );
      }
      return exact;
    }
    const { chosen, others } = this.finder.meanings(name);
    // A name that the ids themselves hold as a country or a province keeps its meaning.
    if (higher && !chosen.some(({ members }) => members.length > 1)) return higher.members;
    if (chosen.length === 0) {
      const names = this.all.flatMap((location) => [
        location.id,
        location.country,
        ...pathOf(location),
        ...Object.values(location.within ?? {}),
      ]);
      throw unknown('location', name, new Set(names));
    }
    const list = (entries: readonly DirectoryEntry[]): string => listSome(entries.map(({ id }) => id));
    if (chosen.length > 1)
      this.note(
        noteOf(
          'name-of-several-places',
          { name, count: chosen.length },
          `${JSON.stringify(name)} names ${chosen.length} places, and was taken for them all: ${list(chosen)}`,
        ),
      );
    if (others.length > 0) {
      const taken = chosen.length > 1 ? '' : ` was taken for the ${chosen[0]!.level} ${displayName(chosen[0]!)}, and`;
      this.note(
        noteOf(
          'name-has-other-meanings',
          { name, others: others.map(({ id }) => id) },
          `${JSON.stringify(name)}${taken} may also mean ${list(others)}`,
        ),
      );
    }
    return chosen.flatMap((entry) => (entry.level === 'country' && entry.own ? entry.own : partsOf(entry)));
  }

  /** A place of one of the dataset's own higher levels, the lowest that has one so named, or as in `region:Coast`. */
  private higherPlace(text: string): { level: string; members: Location[] } | undefined {
    const wanted = fold(text);
    for (const { name: level } of this.places.levels.slice(1)) {
      const isNamed = (area: string): boolean => fold(area) === wanted || fold(`${level}:${area}`) === wanted;
      const byArea = groupBy(
        this.all.filter(({ aggregate }) => !aggregate),
        (location) => ownAreaOf(location, level),
      );
      const members = [...byArea].flatMap(([area, own]) => (area !== undefined && isNamed(area) ? own : []));
      if (members.length > 0) return { level, members };
    }
    return undefined;
  }
}

function findContinent(name: string): Continent | null {
  const continent = fold(name) === fold(NO_AREA) ? null : parseContinent(name);
  if (continent !== undefined) return continent;
  throw unknown('continent', name, CONTINENTS);
}

/** A continent or a UN M49 region. A location that `assign` moved to another continent leaves its subregion. */
function regionTest(name: string, moved: ReadonlySet<string>): (location: Location) => boolean {
  const isContinent = [...CONTINENTS, NO_AREA].some((continent) => fold(continent) === fold(name));
  const region = isContinent ? undefined : regionNamed(name);
  if (!region) {
    if (!isContinent && !parseContinent(name)) throw unknown('continent', name, [...CONTINENTS, ...regionNames()]);
    const continent = findContinent(name);
    return (location) => location.continent === continent;
  }
  if (region.code === REGION_CODES.world) return () => true;
  const whole = region.code === REGION_CODES.america ? 'America' : CONTINENTS.find((other) => other === region.name);
  if (whole) return (location) => location.continent === whole;
  const isNorth = region.code === REGION_CODES.northAmerica;
  const members = new Set((isNorth ? regionWithCode(REGION_CODES.southAmerica) : region).members);
  return (location) => {
    const territory = territoryOf(location);
    const isMember = !!territory && members.has(territory.code);
    if (isNorth) return location.continent === 'America' && !isMember;
    return isMember && (!moved.has(location.id) || location.continent === territory.continent);
  };
}

function assignedContinents(names: Names, assignments: readonly string[]): Map<string, Continent | null> {
  const moved = new Map<string, Continent | null>();
  for (const assignment of assignments) {
    const cut = assignment.lastIndexOf(':');
    if (cut < 1) {
      throw new InputError(
        `option assign must be LOCATION:CONTINENT, as in Russia:Asia, not ${JSON.stringify(assignment)}`,
      );
    }
    const continent = findContinent(assignment.slice(cut + 1));
    for (const { id } of names.location(assignment.slice(0, cut))) moved.set(id, continent);
  }
  return moved;
}

/** The locations that the options keep, in the order given. An aggregate needs naming unless `aggregates` is set. */
export function selectLocations(
  stored: readonly Location[],
  places: PlacesSchema,
  options: CommonOptions,
  aggregates: boolean,
  note: GiveNote,
): Location[] {
  const names = new Names(stored, places, note);
  const moved = assignedContinents(names, options.assign);
  const named = new Set(options.location.flatMap((name) => names.location(name)));
  const inCountries = new Set(
    options.country.flatMap((name) => {
      const members = names.country(name);
      if (!aggregates && members.every(({ aggregate }) => aggregate) && !named.has(members[0]!)) {
        note(
          noteWithAdvice(
            'aggregate-not-selected',
            { aggregate: members[0]!.id },
            `${members[0]!.id} is an aggregate`,
            ', so only option location selects it',
          ),
        );
      }
      return members;
    }),
  );
  const moves = new Set(moved.keys());
  const regions = options.continent.map((name) => regionTest(name, moves));
  const excluded = new Set(options.exclude.flatMap((name) => names.location(name)));
  const everywhere = named.size + inCountries.size + regions.length === 0;
  const selected: Location[] = [];
  for (const original of stored) {
    if (excluded.has(original)) continue;
    const location = moved.has(original.id) ? { ...original, continent: moved.get(original.id)! } : original;
    const isWithin = everywhere || inCountries.has(original) || regions.some((holds) => holds(location));
    if (named.has(original) || (isWithin && (aggregates || !location.aggregate))) selected.push(location);
  }
  return selected;
}
