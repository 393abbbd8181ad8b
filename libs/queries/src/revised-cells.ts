// Finds the reported cells that ingestions changed or withdrew, from the log of each series' patches.
import {
  chunksOf,
  compareText,
  formatDay,
  listSome,
  type Location,
  noteOf,
  NotFoundError,
  numberOption,
  type OptionValues,
  textOption,
} from '@epistream/model';
import { publishedDayOf, standingEntries } from '@epistream/store';
import type { View } from './view';

export const REVISION_OPTIONS = {
  metric: textOption('which series; by default all', 'NAME'),
  since: numberOption('keep the ingestions after this one', { min: 0, max: Number.MAX_SAFE_INTEGER, whole: true }, 0),
  ingestion: numberOption(
    'keep this ingestion alone',
    { min: 1, max: Number.MAX_SAFE_INTEGER, whole: true },
    undefined,
  ),
};

/** A pass over the logs holds at most this many revised cells of later ingestions while it gives those of its first. */
const MAX_HELD_CELLS = 250_000;
/** Enough to fill a page of each of the usual eight partitions. */
const LOCATIONS_AT_ONCE = 256;

interface ClosedIngestion {
  readonly ingestion: number;
  readonly published: string;
  /** The version before its first, and its last. A paced replay has several. */
  readonly after: number;
  readonly version: number;
  /** It changed or withdrew at most this many cells. */
  readonly revised: number;
}

/** Some of one series' revised and withdrawn cells in one ingestion. */
export interface Revised {
  /** Numbers the pairs of ingestion and location in order. */
  readonly section: number;
  readonly ingestion: number;
  readonly location: string;
  readonly metric: string;
  /** Triples of day, old and new; there is at least one. A withdrawn cell is NaN. */
  readonly cells: readonly number[];
}

/** Those from the one number to the other that the view's version has, in order. */
async function closedIngestions(view: View, first: number, last: number): Promise<ClosedIngestion[]> {
  const { snapshot } = view;
  const closed = (await view.ingestions()).filter(({ version }) => version && version <= snapshot.metadata.version);
  const entries = closed
    .map((entry, i, all) => ({ entry, after: all[i - 1]?.version ?? 0 }))
    .filter(({ entry }) => entry.ingestion >= first && entry.ingestion <= last);
  const standing = new Set(standingEntries(closed));
  const mistakes = entries.flatMap(({ entry }) => (standing.has(entry) ? [] : entry.ingestion));
  if (mistakes.length > 0) {
    const text = `this is the record as it was made, with what was undone and the undos: ingestion ${listSome(mistakes.map(String))}`;
    view.note(noteOf('undone-included', { ingestions: mistakes }, text));
  }
  const metadata = await snapshot.metadataAt(entries.map(({ entry }) => entry.version!));
  return entries.map(({ entry, after }, i) => {
    const { version, tally } = metadata[i]!;
    const published = formatDay(publishedDayOf(entry));
    return { ingestion: entry.ingestion, published, after, version, revised: tally.revised + tally.withdrawn };
  });
}

/** How many ingestions, from the first, one pass over the logs can serve. */
function passLength(ingestions: readonly ClosedIngestion[]): number {
  let held = 0;
  const tooMany = ingestions.findIndex(({ revised }, i) => i > 0 && (held += revised) > MAX_HELD_CELLS);
  return tooMany < 0 ? ingestions.length : tooMany;
}

/** The revisions that a view and the options keep. They are read as they are asked for, and never held all at once. */
export class RevisedCells {
  /** The day of publication of each finished ingestion that is kept, oldest first. */
  readonly published: ReadonlyMap<number, string>;

  private constructor(
    private readonly view: View,
    private readonly ingestions: readonly ClosedIngestion[],
    /** In name order. */
    private readonly metrics: readonly string[],
    private readonly locations: readonly Location[],
  ) {
    this.published = new Map(ingestions.map(({ ingestion, published }) => [ingestion, published]));
  }

  static async open(view: View, options: OptionValues<typeof REVISION_OPTIONS>): Promise<RevisedCells> {
    const { metric, since, ingestion } = options;
    const latest = view.snapshot.metadata.ingestion;
    if (ingestion !== undefined && ingestion > latest) {
      throw new NotFoundError(`there is no finished ingestion ${ingestion}; the latest is ${latest}`);
    }
    const metrics = view.storedMetrics(metric).map(({ name }) => name);
    const ingestions = await closedIngestions(view, Math.max(since + 1, ingestion ?? 0), ingestion ?? Infinity);
    return new RevisedCells(view, ingestions, metrics.sort(compareText), await view.locations({ removed: true }));
  }

  /** In batches, in the order of ingestion, location, metric and day. */
  async *from(section = 0): AsyncGenerator<Revised[]> {
    const { length } = this.locations;
    const first = Math.floor(section / length);
    const left = this.ingestions.filter(({ ingestion }) => ingestion >= first);
    for (;;) {
      while (left[0]?.revised === 0) left.shift();
      if (left.length === 0) return;
      const skipped = left[0]!.ingestion === first ? section % length : 0;
      // Later ingestions need the locations that a resumed pass leaves out.
      yield* this.pass(left.splice(0, skipped > 0 ? 1 : passLength(left)), skipped);
    }
  }

  /** The ingestions are consecutive. The first one's cells are given as they are found, so a page reads little more. */
  private async *pass(ingestions: readonly ClosedIngestion[], skipped: number): AsyncGenerator<Revised[]> {
    const { snapshot, window } = this.view;
    const versions = [ingestions[0]!.after, ...ingestions.map(({ version }) => version)];
    const found = ingestions.map((): Revised[] => []);
    // The sort is stable, and each location's cells are found in the order of metrics and days.
    const take = (held: Revised[]): Revised[] => held.splice(0).sort((a, b) => a.section - b.section);
    let done = skipped;
    for (const locations of chunksOf(this.locations.slice(skipped), LOCATIONS_AT_ONCE)) {
      for (const metric of this.metrics) {
        let place = done;
        for await (const chunk of snapshot.revisions(metric, locations, versions, window)) {
          for (const [{ id: location }, revisions] of chunk) {
            for (const { step, cells } of revisions) {
              const { ingestion } = ingestions[step - 1]!;
              const section = ingestion * this.locations.length + place;
              found[step - 1]!.push({ section, ingestion, location, metric, cells });
            }
            place++;
          }
        }
      }
      done += locations.length;
      yield take(found[0]!);
    }
    for (const held of found) yield take(held);
  }
}
