import { formatDay, type Note, noteOf, NotFoundError, parseDay } from '@epistream/model';
import {
  type DatasetStatus,
  emptyVersionMetadata,
  publishedDayOf,
  readAmendedMetadata,
  readIngestionEntries,
  readMilestones,
  readVersionMetadata,
  standingEntries,
  type VersionMetadata,
} from '@epistream/store';

/** The version of a dataset that the option `as-of` names. */
export interface PastVersion {
  readonly metadata: VersionMetadata;
  /** False while an ingestion that is on its way may yet take its place. */
  readonly isFinal: boolean;
  readonly notes: readonly Note[];
}

/** A refused ingestion left the dataset as the one before did. */
async function metadataAfter(status: DatasetStatus, ingestion: number): Promise<VersionMetadata> {
  for (let number = ingestion; number > 0; number--) {
    const [entry] = await readIngestionEntries(status, [number]);
    if (entry?.error) continue;
    if (entry?.version && entry.version <= status.applied.daily.version) {
      return (await readVersionMetadata(status.daily, [entry.version]))[0]!;
    }
    const latest = status.applied.daily.ingestion;
    throw new NotFoundError(`dataset ${status.id} has no finished ingestion ${ingestion}; its latest is ${latest}`);
  }
  return emptyVersionMetadata(0);
}

async function publishedBy(status: DatasetStatus, date: string): Promise<PastVersion> {
  const day = parseDay(date)!;
  const latest = status.applied.daily;
  // An undo may have taken back a day's last ingestion, and then the one before it is needed.
  const all = await (latest.lastUndo === undefined ? readMilestones : readIngestionEntries)(status);
  const entries = standingEntries(all.filter(({ version }) => version && version <= latest.version));
  const at = entries.findLastIndex((entry) => publishedDayOf(entry) <= day);
  if (at < 0) {
    const first = entries.reduce((earliest, entry) => Math.min(earliest, publishedDayOf(entry)), Infinity);
    const hint = entries.length > 0 ? `; its first ingestion was published on ${formatDay(first)}` : '';
    throw new NotFoundError(`dataset ${status.id} has nothing that was published by ${date}${hint}`);
  }
  const later = entries.slice(0, at).find((entry) => entry.cells !== 0 && publishedDayOf(entry) > day);
  const notes = [later ?? []].flat().map((entry) => {
    const when = formatDay(publishedDayOf(entry));
    return noteOf(
      'published-out-of-order',
      { ingestion: entry.ingestion, published: when },
      `ingestion ${entry.ingestion} was published on ${when} but came earlier, so figures unknown on ${date} may show`,
    );
  });
  const [metadata] = await readAmendedMetadata(status.daily, [entries[at]!.version!], latest.lastUndo);
  return { metadata: metadata!, isFinal: status.settled || at < entries.length - 1, notes };
}

/** `asOf` is an ingestion's number, or a date, which names the last ingestion published by then that stands. */
export async function pastVersion(status: DatasetStatus, asOf: number | string): Promise<PastVersion> {
  if (typeof asOf === 'string') return publishedBy(status, asOf);
  return { metadata: await metadataAfter(status, asOf), isFinal: true, notes: [] };
}
