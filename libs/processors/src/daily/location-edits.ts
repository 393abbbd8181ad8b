import { allocateFloats, getOrCreate, type Location } from '@epistream/model';
import {
  bytesToFloats,
  type DailyState,
  type Description,
  floatsToBytes,
  PAGE_ROWS,
  pageOf,
  PRESENT,
  tables,
  toggledInDigest,
  type Transaction,
  withDescriptions,
} from '@epistream/store';

/** A location's entry in the location index, stored as two doubles. A removed location keeps its ordinal, where its history is. */
interface IndexEntry {
  readonly ordinal: number;
  readonly removed: boolean;
}

function readEntry(bytes: Uint8Array): IndexEntry {
  const floats = bytesToFloats(bytes);
  return { ordinal: floats[0]!, removed: floats[1] === 1 };
}

function entryToBytes({ ordinal, removed }: IndexEntry): Uint8Array {
  const floats = allocateFloats(2);
  floats[0] = ordinal;
  floats[1] = Number(removed);
  return floatsToBytes(floats);
}

/** Knows the ordinals of a batch's locations, gives out new ones, and gathers descriptions by page. */
export class LocationEdits {
  private readonly entries = new Map<string, IndexEntry>();
  private readonly added = new Map<number, Description[]>();

  /** `stored` is what the table of ordinals holds for `ids`. `state` is brought up to date in place. */
  constructor(
    private readonly transaction: Transaction,
    private readonly dataset: string,
    private readonly state: DailyState,
    ids: readonly string[],
    stored: readonly (Uint8Array | undefined)[],
  ) {
    stored.forEach((bytes, i) => bytes && this.entries.set(ids[i]!, readEntry(bytes)));
  }

  has(id: string): boolean {
    return this.entries.get(id)?.removed === false;
  }

  /** Undefined for a location that has never been described. */
  ordinalOf(id: string): number | undefined {
    return this.entries.get(id)?.ordinal;
  }

  describe(id: string, location: Location | null): void {
    const { state } = this;
    const change = Number(location !== null) - Number(this.has(id));
    if (!location && change === 0) return;
    const ordinal = this.ordinalOf(id) ?? state.slots++;
    if (change !== 0) {
      const entry = { ordinal, removed: !location };
      this.entries.set(id, entry);
      this.transaction.put(tables.ordinals(this.dataset), id, entryToBytes(entry));
      state.holds.locations += change;
    }
    for (const name of Object.keys(location?.attributes ?? {})) {
      if (!state.holds.attributes.includes(name)) state.holds.attributes.push(name);
    }
    getOrCreate(this.added, pageOf(ordinal), () => []).push([state.version + 1, ordinal % PAGE_ROWS, location]);
  }

  async write(): Promise<void> {
    const { transaction, dataset, state } = this;
    const table = tables.descriptions(dataset);
    const fields = [...this.added.keys()].map(String);
    const logs = await transaction.read(table, fields);
    [...this.added.values()].forEach((descriptions, i) => {
      const [page, log] = [fields[i]!, withDescriptions(logs[i], descriptions)];
      state.descriptions = toggledInDigest(state.descriptions, [
        [page, logs[i]],
        [page, log],
      ]);
      state.isDescribedAlike = false;
      transaction.put(table, page, log);
      transaction.put(tables.openDescriptions(dataset), page, PRESENT);
    });
  }
}
