import { isDeepStrictEqual } from 'node:util';
import { settleNewcomers } from '@epistream/files';
import type { Note } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { LocationIndex, tables } from '@epistream/store';
import type { DatasetHead } from './dataset-head';
import type { LocationMessage } from './differences';

/**
 * A partition describes a location that an outside record adds from its id alone, so it takes Georgia for the country.
 * These messages describe the open version's new locations again, in the light of the whole dataset.
 */
export async function placeOutsideLocations(
  head: DatasetHead,
): Promise<{ messages: LocationMessage[]; warnings: Note[] }> {
  const { dataset } = head.daily;
  if ((await head.daily.readAll(tables.openDescriptions(dataset))).length === 0) return { messages: [], warnings: [] };
  const locationIndex = await LocationIndex.read(head.daily);
  const now = head.locations(locationIndex);
  const stored = locationIndex.locations(head.openVersion - 1);
  const storedIds = new Set(stored.map(({ id }) => id));
  const { locations, warnings } = settleNewcomers(
    [...now.keys()].filter((id) => !storedIds.has(id)),
    stored,
  );
  const messages = locations.flatMap((facts): LocationMessage[] => {
    const known = now.get(facts.id);
    const description = describeLocation(facts, known);
    return !known || isDeepStrictEqual(known, description)
      ? []
      : [{ type: 'location', dataset, location: facts.id, description }];
  });
  return { messages, warnings };
}
