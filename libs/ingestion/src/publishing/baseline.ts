import type { DatasetOutline, Location, Reading } from '@epistream/model';
import {
  comparableEntries,
  emptyVersionMetadata,
  LocationIndex,
  readVersionMetadata,
  type VersionMetadata,
} from '@epistream/store';
import type { DatasetHead } from './dataset-head';

/** A dataset as an ingestion finds it, with whatever the open version has received. */
export interface Baseline {
  readonly head: DatasetHead;
  readonly locationIndex: LocationIndex;
  readonly stored: ReadonlyMap<string, Location>;
}

export async function baselineOf(head: DatasetHead): Promise<Baseline> {
  const locationIndex = await LocationIndex.read(head.daily);
  return { head, locationIndex, stored: head.locations(locationIndex) };
}

/** What a file is read in the light of. How an undone file was read is no part of that. */
export async function outlineOf({ head, locationIndex }: Baseline, replace = false): Promise<DatasetOutline> {
  const outline = await head.outline(locationIndex, replace);
  if (head.states[0]!.holds.lastUndo === undefined) return outline;
  const byHeader = new Map<string, Reading>();
  for (const { reading } of comparableEntries(await head.ingestions())) {
    if (!reading) continue;
    const header = JSON.stringify(reading.header);
    byHeader.delete(header);
    byHeader.set(header, reading);
  }
  return { ...outline, readings: [...byHeader.values()] };
}

/**
 * What the dataset held before the job began. A file is judged by this, so that an attempt which follows a crash
 * decides as the first did, whatever that one had published.
 */
export async function metadataBefore(head: DatasetHead, job: string): Promise<VersionMetadata> {
  const { since, marker } = head.states[0]!;
  const version =
    marker?.job === job
      ? ((await head.ingestions()).findLast((entry) => entry.job !== job && entry.version)?.version ?? since)
      : head.openVersion - 1;
  return version <= since ? emptyVersionMetadata(since) : (await readVersionMetadata(head.daily, [version]))[0]!;
}
