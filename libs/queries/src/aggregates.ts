// Which locations an aggregate repeats, and so which area it is the file's own row for.
import { type Location, parentIdOf, type PlacesSchema, provinceOf } from '@epistream/model';
import { ownAreaOf, WHOLE_AREA } from './areas';

export interface Aggregate {
  readonly aggregate: Location;
  /** Empty where nothing says what it sums, as with an income group. */
  readonly parts: readonly Location[];
}

/** The locations that lie within the aggregate, or beside it if it is their whole. `others` are no aggregates. */
function partsOf(aggregate: Location, others: readonly Location[], places: PlacesSchema): readonly Location[] {
  const { id, country } = aggregate;
  const below =
    (top: string) =>
    (other: Location): boolean =>
      other.id.startsWith(`${top}/`) || (other.id !== top && provinceOf(other) === top);
  const isWhole = aggregate.whole ?? (id === WHOLE_AREA || id === places.whole);
  const parent = parentIdOf(aggregate);
  const tests: ((other: Location) => boolean)[] = [
    ...places.levels.slice(1).map(
      ({ name }) =>
        (other: Location) =>
          ownAreaOf(other, name) === id,
    ),
    id === country ? (other) => other.country === country || other.continent === id : below(id),
  ];
  if (isWhole) {
    tests.push(
      id === country
        ? () => true
        : parent === '' || parent === country
          ? (other) => other.country === country
          : below(parent),
    );
  }
  const test = tests.find((holds) => others.some(holds));
  return test ? others.filter(test) : [];
}

/** Each of the aggregates among all the dataset's locations, with its parts. */
export function aggregatesOf(all: readonly Location[], places: PlacesSchema): Aggregate[] {
  const others = all.filter(({ aggregate }) => !aggregate);
  return all
    .filter(({ aggregate }) => aggregate)
    .map((aggregate) => ({ aggregate, parts: partsOf(aggregate, others, places) }));
}

/** Whether the locations are just the aggregate's parts. */
export function standsFor({ parts }: Aggregate, locations: readonly Location[]): boolean {
  if (parts.length !== locations.length) return false;
  const ids = new Set(locations.map(({ id }) => id));
  return parts.every(({ id }) => ids.has(id));
}
