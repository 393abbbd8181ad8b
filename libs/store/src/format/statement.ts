// The log holds only what an ingestion changed. Its statement says what else it merely repeated, which is what keeps
// its effect when an earlier ingestion is undone. A statement names no partition, ordinal or version, so an archive
// carries it as it is. It holds no figures either: those are what the dataset held once the ingestion had closed.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { compareText, type Day, range, type Schema } from '@epistream/model';

/**
 * A value for every name. Each holds from its own name up to the next, in code point order, and the first starts at the
 * empty name. A range may pass over names that the dataset did not have, since nothing was held under those.
 */
export type Ranges<Value> = readonly (readonly [from: string, value: Value])[];

/** Spans of days in order, each as its first day and then the day after its last. */
export type DaySpans = readonly Day[];

/** A field of `LocationFacts`. Where a file may give part of one, it is that part, such as `attributes.population`. */
export type PlaceField = string;

export interface Caption {
  readonly title?: string | undefined;
  readonly credit?: string | undefined;
}

export interface Statement {
  /** By stored metric, whether it was declared. */
  readonly metrics: Ranges<boolean>;
  /** By location and then by declared metric, the days on which every report that the dataset held was stated. */
  readonly cells: Ranges<Ranges<DaySpans>>;
  /** Likewise, the days on which it said that there is no figure, as where a count is withheld. */
  readonly blanks?: Ranges<Ranges<DaySpans>> | undefined;
  /** By location, the facts that were given. Null for one that was not named. */
  readonly places: Ranges<readonly PlaceField[] | null>;
  /** The metrics, with all their strata, of which it was the whole truth. A file that is read anew replaces `all`. */
  readonly replaces?: readonly string[] | 'all' | undefined;
  readonly renames?: readonly (readonly [from: string, to: string])[] | undefined;
  /** The schema that it proposed, from which the dataset took what it lacked. */
  readonly schema?: Schema | undefined;
  /** The whole schema, where it set that outright. */
  readonly corrects?: Schema | undefined;
  /** What the user gave, and what a built-in source offered to a dataset that had none. */
  readonly given?: Caption | undefined;
  readonly offered?: Caption | undefined;
  readonly generated?: boolean | undefined;
}

/** Far inside the megabyte that Kafka allows a record by default. */
export const STATEMENT_PART_LENGTH = 256 * 1024;
/** Below the longest string that V8 can make. */
const MAX_STATEMENT_BYTES = 500 * 1024 * 1024;

/** Gives `fallback` to every name when there is none. Neighbours whose values are alike share a range. */
export function rangesOf<Value>(entries: Iterable<readonly [string, Value]>, fallback: Value): Ranges<Value> {
  const ranges: [string, Value][] = [];
  let previous: { value: Value; json: string } | undefined;
  for (const [name, value] of [...entries].sort((a, b) => compareText(a[0], b[0]))) {
    if (previous && previous.value === value) continue;
    const json = JSON.stringify(value);
    if (json !== previous?.json) ranges.push([previous ? name : '', value]);
    previous = { value, json };
  }
  return ranges.length > 0 ? ranges : [['', fallback]];
}

export function valueIn<Value>(ranges: Ranges<Value>, name: string): Value {
  let [low, high] = [0, ranges.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (compareText(ranges[middle]![0], name) <= 0) low = middle;
    else high = middle - 1;
  }
  return ranges[low]![1];
}

export function coversDay(spans: DaySpans, day: Day): boolean {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle]! <= day) low = middle + 1;
    else high = middle;
  }
  return low % 2 === 1;
}

export function daysStated({ metrics, cells }: Statement, location: string, metric: string): DaySpans {
  return valueIn(metrics, metric) ? valueIn(valueIn(cells, location), metric) : [];
}

export function replacesMetric({ replaces }: Pick<Statement, 'replaces'>, publicName: string): boolean {
  return replaces === 'all' || (replaces?.includes(publicName) ?? false);
}

/** Deflated JSON in base 64, cut into parts that each fit a record. */
export function statementToParts(statement: Statement): string[] {
  const text = deflateRawSync(JSON.stringify(statement)).toString('base64');
  return range(0, Math.ceil(text.length / STATEMENT_PART_LENGTH)).map((part) =>
    text.slice(part * STATEMENT_PART_LENGTH, (part + 1) * STATEMENT_PART_LENGTH),
  );
}

export function statementOfParts(parts: readonly string[]): Statement {
  const json = inflateRawSync(Buffer.from(parts.join(''), 'base64'), { maxOutputLength: MAX_STATEMENT_BYTES });
  return JSON.parse(json.toString()) as Statement;
}

/** A part's field in the table of statements. */
export function statementField(ingestion: number, part: number): string {
  return `${ingestion}/${part}`;
}
