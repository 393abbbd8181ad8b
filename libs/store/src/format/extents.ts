// How much a partition holds of each series, at every version. A version stores only the extents that it changed, as
// records of six 32-bit integers: the version, the series' ordinal, its cells, its locations, its first and last day.
import { type Day, range } from '@epistream/model';
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';
import { tables } from './layout';

export interface Extent {
  cells: number;
  locations: number;
  firstDay: Day | null;
  lastDay: Day | null;
}

/**
 * Where a version's extents are. A few stand here themselves, as records without the version, which saves a read. Many
 * are in the chunks `first` to `last`, of which the first starts with them all.
 */
export type ExtentsMark = readonly number[] | { readonly first: number; readonly last: number };

const FIELDS = 6;
const MAX_INLINE_SERIES = 16;
/** A chunk that has outgrown this is not added to. It bounds what a small change writes. */
const MAX_CHUNK_BYTES = 4096;

export function noExtent(): Extent {
  return { cells: 0, locations: 0, firstDay: null, lastDay: null };
}

export function widenExtent(
  extent: Pick<Extent, 'firstDay' | 'lastDay'>,
  firstDay: Day | null,
  lastDay: Day | null,
): void {
  if (firstDay === null || lastDay === null) return;
  extent.firstDay = Math.min(extent.firstDay ?? firstDay, firstDay);
  extent.lastDay = Math.max(extent.lastDay ?? lastDay, lastDay);
}

function integersOf(bytes: Uint8Array): Int32Array {
  const own = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Int32Array(own.buffer, own.byteOffset, own.byteLength / 4);
}

function chunksIn(mark: ExtentsMark | undefined): number[] {
  return mark && 'first' in mark ? range(mark.first, mark.last + 1) : [];
}

/** One partition's extents at one version, by the ordinals of its series. */
export class Extents {
  private readonly byOrdinal = new Map<number, Extent>();
  private readonly changed = new Set<number>();
  private records = 0;
  private lastChunk: Uint8Array | undefined;

  private constructor(private mark: ExtentsMark | undefined) {}

  static none(): Extents {
    return new Extents(undefined);
  }

  /** Those of some versions, with one read. Undefined when the store no longer has them. */
  static async read(
    store: Store,
    scope: string,
    dataset: string,
    wanted: readonly { readonly version: number; readonly mark: ExtentsMark | undefined }[],
  ): Promise<Extents[] | undefined> {
    const numbers = [...new Set(wanted.flatMap(({ mark }) => chunksIn(mark)))];
    const rows = numbers.length > 0 ? await store.read(scope, tables.extents(dataset), numbers.map(String)) : [];
    if (rows.includes(undefined)) return undefined;
    const chunks = new Map(numbers.map((number, i) => [number, rows[i]!]));
    return wanted.map(({ version, mark }) => {
      const extents = new Extents(mark);
      if (mark && !('first' in mark)) for (let at = 0; at < mark.length; at += FIELDS - 1) extents.take(mark, at);
      for (const number of chunksIn(mark)) {
        const records = integersOf((extents.lastChunk = chunks.get(number)!));
        for (let at = 0; at < records.length && records[at]! <= version; at += FIELDS) extents.take(records, at + 1);
      }
      return extents;
    });
  }

  /** Undefined for a series with no cell here. */
  get(ordinal: number): Readonly<Extent> | undefined {
    return this.byOrdinal.get(ordinal);
  }

  entries(): Iterable<[ordinal: number, extent: Readonly<Extent>]> {
    return this.byOrdinal;
  }

  set(ordinal: number, extent: Extent): void {
    const before = this.recordOf(ordinal);
    if (extent.cells > 0) this.byOrdinal.set(ordinal, extent);
    else this.byOrdinal.delete(ordinal);
    if (this.recordOf(ordinal).some((field, i) => field !== before[i])) this.changed.add(ordinal);
  }

  /** Stores what has been set as of that version, and gives the version's mark. It can then be used for the next. */
  put(transaction: Transaction, dataset: string, version: number): ExtentsMark | undefined {
    const { mark, byOrdinal, changed } = this;
    if (changed.size === 0) return mark;
    const chunks = mark && 'first' in mark ? mark : undefined;
    if (!chunks && byOrdinal.size <= MAX_INLINE_SERIES) {
      this.mark = [...byOrdinal.keys()].flatMap((ordinal) => this.recordOf(ordinal));
    } else {
      // Starting afresh now and then keeps a read within a few times the number of series.
      const isAfresh = !chunks || this.records + changed.size > 3 * byOrdinal.size + MAX_CHUNK_BYTES / FIELDS;
      const ordinals = [...(isAfresh ? byOrdinal.keys() : changed)];
      const records = new Int32Array(FIELDS * ordinals.length);
      ordinals.forEach((ordinal, i) => records.set([version, ...this.recordOf(ordinal)], FIELDS * i));
      const earlier = !isAfresh && this.lastChunk!.length < MAX_CHUNK_BYTES ? [this.lastChunk!] : [];
      const last = (chunks?.last ?? -1) + (earlier.length > 0 ? 0 : 1);
      this.lastChunk = Buffer.concat([...earlier, new Uint8Array(records.buffer)]);
      this.records = (isAfresh ? 0 : this.records) + ordinals.length;
      this.mark = { first: isAfresh ? last : chunks.first, last };
      transaction.put(tables.extents(dataset), String(last), this.lastChunk);
    }
    changed.clear();
    return this.mark;
  }

  private recordOf(ordinal: number): number[] {
    const { cells, locations, firstDay, lastDay } = this.byOrdinal.get(ordinal) ?? noExtent();
    return [ordinal, cells, locations, firstDay ?? 0, lastDay ?? 0];
  }

  private take(fields: ArrayLike<number>, at: number): void {
    const [ordinal, cells] = [fields[at]!, fields[at + 1]!];
    this.records++;
    if (cells === 0) this.byOrdinal.delete(ordinal);
    else
      this.byOrdinal.set(ordinal, {
        cells,
        locations: fields[at + 2]!,
        firstDay: fields[at + 3]!,
        lastDay: fields[at + 4]!,
      });
  }
}
