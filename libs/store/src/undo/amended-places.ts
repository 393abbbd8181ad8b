// Replays what the standing ingestions said of a place.
import { isDeepStrictEqual } from 'node:util';
import type { Location, LocationFacts, Population } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { type PlaceField, valueIn } from '../format/statement';
import type { DescriptionChange } from '../reading/location-index';
import type { Step } from './amended-series';

type Facts = LocationFacts | Location;

function keyOfPopulation({ year, labels = {} }: Population): string {
  return JSON.stringify([year, ...Object.entries(labels).sort()]);
}

/** Each fact that can be given alone, by its field. */
function splitFacts({
  id,
  country,
  attributes = {},
  within = {},
  populations = [],
  ...rest
}: Facts): Map<PlaceField, unknown> {
  return new Map<PlaceField, unknown>([
    ...Object.entries(rest).filter(([, value]) => value !== undefined),
    ...Object.entries(attributes).map(([name, value]) => [`attributes.${name}`, value] as const),
    ...Object.entries(within).map(([level, place]) => [`within.${level}`, place] as const),
    ...populations.map((population) => [`populations.${keyOfPopulation(population)}`, population] as const),
  ]);
}

/** The fields that the facts give. */
export function fieldsOf(facts: LocationFacts): PlaceField[] {
  return [...splitFacts(facts).keys()];
}

/** What a file that gave those fields must have said, for the location to be described so afterwards. */
function factsOf(location: Location, fields: readonly PlaceField[]): LocationFacts {
  const { id, country, attributes, within = {}, populations = [], ...rest } = location;
  const given = new Set(fields);
  const partsOf = <Value>(field: string, parts: Readonly<Record<string, Value>>): [string, Value][] =>
    Object.entries(parts).filter(([name]) => given.has(`${field}.${name}`));
  const levels = partsOf('within', within);
  const people = populations.filter((population) => given.has(`populations.${keyOfPopulation(population)}`));
  // Only a continent can be said to be none.
  const plain = Object.entries(rest).filter(
    ([field, value]) => given.has(field) && (value !== null || field === 'continent'),
  );
  return {
    ...Object.fromEntries(plain),
    id,
    country,
    attributes: Object.fromEntries(partsOf('attributes', attributes)),
    ...(levels.length > 0 && { within: Object.fromEntries(levels) }),
    ...(people.length > 0 && { populations: people }),
    ...(given.has('replacesPopulations') && { replacesPopulations: true }),
  };
}

/** Without a statement, an ingestion is known to have given only the fields that it changed. */
function changedFields(before: Location | null, after: Location): PlaceField[] | null {
  if (after === before) return null;
  const known = before && splitFacts(before);
  return [...splitFacts(after)].flatMap(([field, value]) => (isDeepStrictEqual(value, known?.get(field)) ? [] : field));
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
    if (stands && fields) {
      const known = this.now ?? former ?? undefined;
      const isAsRecorded = former === undefined && isDeepStrictEqual(this.now, before);
      this.describe(version, isAsRecorded ? after : describeLocation(factsOf(after, fields), known));
    } else if (hasReports) {
      // An outside record describes a new place by its id alone.
      if (!this.now) this.describe(version, describeLocation(factsOf(this.lastRecorded, ['province', 'unlisted'])));
    } else if (stands && ((statement?.replaces && !this.now?.tabled) || (before && !after))) {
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
