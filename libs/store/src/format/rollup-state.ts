import type { Span } from '@epistream/model';

/** How far one partition of a rollup has come with a dataset. */
export interface RollupState {
  /** The last version of which every part has arrived. */
  version: number;
  nextPart: number;
  /** The version of the last deletion, or 0. */
  since: number;
  /** The last version that changed a location's description. */
  described: number;
  touched: TouchedYear[];
}

/** A metric's year that has summaries. */
export interface TouchedYear {
  readonly metric: string;
  readonly year: number;
  /** The last version that changed them. */
  readonly version: number;
  /** Where it is known: since `after`, no version has changed a day outside these. */
  readonly days?: Span & { readonly after: number };
}

export function emptyRollupState(): RollupState {
  return { version: 0, nextPart: 0, since: 0, described: 0, touched: [] };
}

/** Whether the partition has applied that version, and has not since dropped it in a deletion or a backfill. */
export function holdsVersion(state: RollupState | undefined, version: number): boolean {
  return state !== undefined && state.since <= version && version <= state.version;
}
