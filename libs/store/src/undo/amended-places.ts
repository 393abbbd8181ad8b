// Replays what the standing ingestions said of a place.
import { isDeepStrictEqual } from 'node:util';
import type { Location, LocationFacts } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { type PlaceField, valueIn } from '../format/statement';
import type { DescriptionChange } from '../reading/location-index';
import type { Step } from './amended-series';

const ATTRIBUTE = 'attributes.';

/** The fields that the facts give, in an order that depends on nothing else. */
export function fieldsOf({ id, country, attributes = {}, ...facts }: LocationFacts | Location): PlaceField[] {
  const given = Object.entries(facts).flatMap(([field, value]) => (value === undefined ? [] : (field as PlaceField)));
  return [...given, ...Object.keys(attributes).map((name): PlaceField => `${ATTRIBUTE}${name}`)].sort();
}

function valueOf(location: Location, field: PlaceField): unknown {
  if (field.startsWith(ATTRIBUTE)) return location.attributes[field.slice(ATTRIBUTE.length)];
  return location[field as keyof Location];
}

function factsOf(location: Location, fields: readonly PlaceField[]): LocationFacts {
  const { id, country } = location;
  const facts: Record<string, unknown> = {};
  const attributes: Record<string, unknown> = {};
  for (const field of fields) {
    const value = valueOf(location, field);
    if (field.startsWith(ATTRIBUTE)) attributes[field.slice(ATTRIBUTE.length)] = value;
    // Only a continent can be said to be none.
    else if (value !== null || field === 'continent') facts[field] = value;
  }
  return { ...facts, id, country, attributes } as LocationFacts;
}

/** Without a statement, an ingestion is known to have given only the fields that it changed. */
function changedFields(before: Location | null, after: Location | null): PlaceField[] | null {
  if (!after || after === before) return null;
  return fieldsOf(after).filter(
    (field) => !before || !isDeepStrictEqual(valueOf(before, field), valueOf(after, field)),
  );
}

/** One place through the steps: as it was recorded, and as it would have been. */
class AmendedPlace {
  readonly amended: DescriptionChange[] = [];
  now: Location | null = null;
  private asRecorded: Location | null = null;
  private lastRecorded: Location;
  private read = 0;

  constructor(
    private readonly id: string,
    private readonly recorded: readonly DescriptionChange[],
  ) {
    this.lastRecorded = recorded[0]!.location!;
  }

  /** `former` is the place that this step renames it from. */
  take({ version, stands, statement }: Step, hasReports: boolean, former: Location | null | undefined): void {
    const before = this.asRecorded;
    for (; (this.recorded[this.read]?.version ?? Infinity) <= version; this.read++) {
      this.asRecorded = this.recorded[this.read]!.location;
    }
    const after = this.asRecorded;
    this.lastRecorded = after ?? this.lastRecorded;
    const fields = after && (statement ? valueIn(statement.places, this.id) : changedFields(before, after));
    const known = statement?.replaces === 'all' ? undefined : (this.now ?? former ?? undefined);
    if (stands && fields) {
      this.describe(version, describeLocation(factsOf(after, fields), known));
    } else if (hasReports) {
      // An outside record describes a new place by its id alone.
      if (!this.now) this.describe(version, describeLocation(factsOf(this.lastRecorded, ['province', 'unlisted'])));
    } else if (stands && (statement?.replaces || (before && !after))) {
      this.describe(version, null);
    }
  }

  private describe(version: number, location: Location | null): void {
    if (isDeepStrictEqual(location, this.now)) return;
    this.amended.push({ version, id: this.id, location });
    this.now = location;
  }
}

/**
 * The descriptions that the standing steps alone would have given. `recorded` holds one place, or all of those that
 * renames link. `hasReports` tells whether a place would have had a report once the step with that index had closed.
 */
export function amendDescriptions(
  steps: readonly Step[],
  recorded: ReadonlyMap<string, readonly DescriptionChange[]>,
  hasReports: (id: string, step: number) => boolean,
): DescriptionChange[] {
  const places = new Map([...recorded].map(([id, changes]) => [id, new AmendedPlace(id, changes)]));
  steps.forEach((step, index) => {
    const renames = step.statement?.renames ?? [];
    const formers = new Map(renames.map(([from, to]) => [to, places.get(from)?.now]));
    for (const [id, place] of places) place.take(step, hasReports(id, index), formers.get(id));
  });
  return [...places.values()].flatMap(({ amended }) => amended);
}
