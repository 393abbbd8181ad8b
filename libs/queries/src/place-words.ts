// How notes speak of places.
import { UNNAMED_PLACES } from '@epistream/model';
import { WHOLE_AREA } from './areas';
import type { View } from './view';

/** A note's parameters name at most this many areas, and give the count of all. */
const MAX_NAMED = 20;

/** The parameters of a note that lists places, from which a page can put in its own names for them. */
export function listedAreas(names: readonly string[]): { count: number; areas: string[] } {
  return { count: names.length, areas: names.slice(0, MAX_NAMED) };
}

/** An area's name in a sentence. An agency's districts together are not the world. */
export function spokenName({ schema }: Pick<View, 'schema'>, area: string): string {
  const { whole } = schema.places;
  return area === WHOLE_AREA && whole !== UNNAMED_PLACES.whole ? whole : area;
}
