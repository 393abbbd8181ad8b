// The places that are watched: how they lie, and what any set of them is called.
import { formatCount, getOrCreate, type Location, type PlacesSchema } from '@epistream/model';
import { type Geography, memoised, nearestNeighbours, type Places } from '@epistream/signals';
import { groupIntoAreas, NO_AREA, WHOLE_AREA } from '../areas';

/** Some places as an item names them. */
export interface NamedPlaces {
  readonly by: string;
  readonly areas: readonly string[];
  /** For a sentence, such as `the district of Eastmere`. It is empty where there is only the one place. */
  readonly phrase: string;
}

/** The levels that any dataset may have, beside its own. */
const USUAL_LEVELS = ['province', 'country', 'continent'];
/** A sentence gives the names of these levels' areas bare. */
const UNSPOKEN_LEVELS = ['location', ...USUAL_LEVELS];
const MAX_NAMED = 5;

/** Places seldom move, and finding their neighbours takes time in the square of their number. */
const rememberedNeighbours = memoised(nearestNeighbours, 16);

function listed(names: readonly string[]): string {
  const comma = names.some((name) => name.includes(',')) ? '; ' : ', ';
  if (names.length > MAX_NAMED + 1) {
    return `${names.slice(0, MAX_NAMED).join(comma)} and ${formatCount(names.length - MAX_NAMED)} more`;
  }
  return `${names.slice(0, -1).join(comma)} and ${names.at(-1)}`;
}

export class WatchedPlaces {
  readonly geography: Geography;
  /** By its places, the lowest area that is just those. */
  private readonly areas = new Map<string, { readonly by: string; readonly name: string }>();

  constructor(
    readonly locations: readonly Location[],
    private readonly schema: PlacesSchema,
    /** They are all that the dataset has, and not what a filter has kept. */
    private readonly isWhole: boolean,
  ) {
    const indices = new Map(locations.map((location, i) => [location, i]));
    const own = schema.levels.slice(1).map(({ name }) => name);
    const levels = [...new Set([...own, ...USUAL_LEVELS])].map((by) =>
      groupIntoAreas(locations, by).flatMap(({ name, locations: members }) => {
        if (name === NO_AREA || members.length < 2) return [];
        const places = members.map((location) => indices.get(location)!);
        getOrCreate(this.areas, places.join(), () => ({ by, name }));
        return [places];
      }),
    );
    // A place with a shape has its centre as its coordinates.
    const centres = locations.map(({ coordinates }) => coordinates);
    this.geography = { levels, neighbours: rememberedNeighbours(centres) };
  }

  /** `centre` is named first in the phrase. */
  name(places: Places, { centre = places[0]!, areNeighbours = false } = {}): NamedPlaces {
    const { locations, schema } = this;
    const ids = places.map((i) => locations[i]!.id);
    // A file with no places has one location, whose name is of our own making.
    if (this.isWhole && locations.length === 1 && !locations[0]!.continent)
      return { by: 'location', areas: ids, phrase: '' };
    if (ids.length === 1) return { by: 'location', areas: ids, phrase: this.phraseOf(schema.levels[0]!.name, ids[0]!) };
    const { plural } = schema.levels[0]!;
    if (this.isWhole && places.length === locations.length) {
      return { by: 'world', areas: [WHOLE_AREA], phrase: schema.whole };
    }
    const area = this.areas.get(places.join());
    if (area && !areNeighbours) return { by: area.by, areas: [area.name], phrase: this.phraseOf(area.by, area.name) };
    const first = locations[centre]!.id;
    const names = ids.includes(first) ? [first, ...ids.filter((id) => id !== first)] : ids;
    const count = `${formatCount(ids.length)} ${areNeighbours ? 'neighbouring ' : ''}${plural}`;
    return { by: 'location', areas: ids, phrase: `${count} (${listed(names)})` };
  }

  private phraseOf(by: string, name: string): string {
    const level = this.schema.levels.find((one) => one.name === by);
    const noun = level?.singular ?? by;
    const isPlain =
      UNSPOKEN_LEVELS.includes(noun) || noun.includes(' ') || name.toLowerCase().includes(noun.toLowerCase());
    return isPlain ? name : `the ${noun} of ${name}`;
  }
}
