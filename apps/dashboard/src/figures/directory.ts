import { groupBy, nameKey, rankPlaces, type RawOptions, type SearchablePlace } from '@epistream/model';
import type { Rows } from './ask';

/** What a place search offers. `key` stands for it in links, and `name` is what people read. */
export interface PlaceOption extends SearchablePlace {
  readonly key: string;
}

export type PlaceEntry = Rows['places'] & PlaceOption;

/** Options that clear every filter on places, whatever a report's own options keep. */
const NO_FILTER: RawOptions = { location: undefined, country: undefined, continent: undefined };

/** An option for what is in no directory, such as a continent. */
export function plainOption(name: string): PlaceOption {
  return { key: name, name, level: 'country', keys: nameKey(name) };
}

/** The options with which a query gives this place as its one area. */
export function selecting({ filter, by }: PlaceEntry): RawOptions {
  const cut = filter.indexOf('=');
  return { ...NO_FILTER, [filter.slice(0, cut)]: filter.slice(cut + 1), by };
}

/**
 * A dataset's countries, provinces and locations, from the query `places`. Results name a place by its id, such as
 * `LAZ` or `US/Kansas/Gove`, and this gives the name to show, the key for a link, and the codes for a map.
 */
export class Directory {
  readonly entries: readonly PlaceEntry[];
  private readonly byArea: ReadonlyMap<string, PlaceEntry[]>;

  constructor(rows: readonly Rows['places'][]) {
    const namesakes = groupBy(rows, ({ area }) => area);
    // France may be a country with parts and also one of those parts. The plain name then means the whole.
    this.entries = rows.map((row) => ({
      ...row,
      key: namesakes.get(row.area)![0] === row ? row.area : `${row.by}:${row.area}`,
    }));
    this.byArea = groupBy(this.entries, ({ area }) => area);
  }

  /** The place that a link's key, or a whole name or code, stands for. */
  find(text: string): PlaceEntry | undefined {
    const typed = nameKey(text);
    const goesByIt = ({ name, keys }: PlaceEntry): boolean =>
      nameKey(name) === typed || keys.split('|').includes(typed);
    return this.entries.find(({ key }) => key === text) ?? rankPlaces(this.entries.filter(goesByIt), text)[0];
  }

  /** The place behind an area of a result that is grouped as `by` says. Undefined for a continent or the world. */
  ofArea(area: string, by: string): PlaceEntry | undefined {
    if (by === 'continent' || by === 'world') return undefined;
    const entries = this.byArea.get(area);
    // A country or a province of one location is listed as that location.
    return entries?.find((entry) => entry.by === by) ?? entries?.at(-1);
  }

  nameOf(area: string, by = 'location'): string {
    return this.ofArea(area, by)?.name ?? area;
  }

  /** Options whose keys are the areas of a result. */
  optionsFor(areas: Iterable<string>, by: string): PlaceOption[] {
    return [...areas].map((area) => ({ ...(this.ofArea(area, by) ?? plainOption(area)), key: area }));
  }

  /** The locations that are no aggregates. */
  get locations(): PlaceEntry[] {
    return this.entries.filter(({ by, aggregate }) => by === 'location' && !aggregate);
  }

  get countries(): string[] {
    return [...new Set(this.locations.map(({ country }) => country))];
  }
}
