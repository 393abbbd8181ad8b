// Which locations an aggregate repeats, and so which area it is the file's own row for.
import { type Location, type PlacesSchema } from '@epistream/model';
import { partsOfAggregate } from '@epistream/places';
import { ownAreaOf } from './areas';

export interface Aggregate {
  readonly aggregate: Location;
  /** Empty where nothing says what it sums, as with an income group. */
  readonly parts: readonly Location[];
}

/** Each of the aggregates among all the dataset's locations, with its parts. */
export function aggregatesOf(all: readonly Location[], { levels, whole }: PlacesSchema): Aggregate[] {
  const others = all.filter(({ aggregate }) => !aggregate);
  const partsOf = (aggregate: Location): readonly Location[] => {
    for (const { name } of levels.slice(1)) {
      const within = others.filter((location) => ownAreaOf(location, name) === aggregate.id);
      if (within.length > 0) return within;
    }
    const { parts } = partsOfAggregate(aggregate, all);
    return parts.length === 0 && aggregate.id === whole ? others : parts;
  };
  return all.filter(({ aggregate }) => aggregate).map((aggregate) => ({ aggregate, parts: partsOf(aggregate) }));
}

/** Whether the locations are just the aggregate's parts. */
export function standsFor({ parts }: Aggregate, locations: readonly Location[]): boolean {
  if (parts.length !== locations.length) return false;
  const ids = new Set(locations.map(({ id }) => id));
  return parts.every(({ id }) => ids.has(id));
}
