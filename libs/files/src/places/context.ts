import type { Location, LocationFacts } from '@epistream/model';
import type { ReadOptions } from '../options';
import type { Warnings } from '../warnings';

/** What the steps that settle a file's places work with, besides the file's own locations. */
export interface PlaceContext {
  readonly options: ReadOptions;
  /** The receiving dataset's locations, by id. */
  readonly stored: ReadonlyMap<string, Location>;
  /** The file will withdraw what it lacks. */
  readonly replace: boolean;
  /** The name of the first place column. Undefined where the layout itself says that the column holds countries. */
  readonly heading: string | undefined;
  readonly warnings: Warnings;
}

/** A stored location as a file would give it that says nothing new about it. */
export function factsOf({ id, country, province, code, aliases, unlisted, aggregate }: Location): LocationFacts {
  return { id, country, province, code, aliases, unlisted, ...(aggregate && { aggregate }) };
}
