import { countOf, InputError, suggestion } from '@epistream/model';
import type { PlaceEntry } from '../figures/directory';
import type { Scope } from '../figures/scope';

/** The place that a link names, by its key or by any of its names or codes. */
export function findPlace({ directory }: Scope, text: string): PlaceEntry {
  const entry = directory.find(text);
  if (entry) return entry;
  const names = directory.entries.map(({ name }) => name);
  throw new InputError(`the dataset has no place called ${JSON.stringify(text)}${suggestion(text, names)}`);
}

/** Says what a place of several locations covers. */
export function coverOf({ by, locations }: PlaceEntry): string | undefined {
  return by === 'location' ? undefined : `Covers ${countOf(locations, 'location')}.`;
}
