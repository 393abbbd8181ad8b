import { type Day, getOrCreate, type LocationFacts, range } from '@epistream/model';
import type { Allowance } from '../allowance';
import { BLOCK_CELLS, BlockPool } from '../sparse-run';
import type { RowTime } from './row-time';

/** The cell of a row that is there and has no figure. A row that is absent leaves NaN, and may be read as 0. */
export const BLANK = Infinity;
/** The version of every row in a table that has no vintages. */
export const NO_VERSION = 0;

/** The days that some rows are about, and the vintage that they are in. A table has few, however many its rows. */
export interface Stamp extends RowTime {
  readonly version: Day;
  /** Counts from 0, in the order of the file. */
  readonly ordinal: number;
}

/** The rows that have the same labels in the stratum columns. */
export interface Slice {
  readonly ordinal: number;
  readonly labels: Readonly<Record<string, string>>;
}

/** One column of figures within one slice, which becomes one metric. */
export interface Quantity {
  readonly ordinal: number;
  /** The column's name. */
  readonly name: string;
  readonly slice: Slice;
}

/** A number that describes a place, from the latest row that gave it. */
export interface Attribute {
  readonly day: Day;
  readonly value: number;
}

export interface TablePlace {
  readonly facts: LocationFacts;
  /** By a quantity's ordinal. */
  readonly series: (PackedCells | undefined)[];
  /** By the column's name. */
  readonly attributes: Map<string, Map<Slice, Attribute>>;
}

/** The addresses of one place's blocks of cells for one quantity. A block holds consecutive stamps. */
export type PackedCells = number[];

/** A series' figures in the order of time, with the stamp of each. */
export interface Reported {
  readonly stamps: Stamp[];
  readonly values: number[];
}

/**
 * The figures of a long table, by place, quantity and stamp. Cells are numbered by stamp and not by day, so that weeks,
 * spans and vintages all take eight bytes a figure.
 */
export class Cells {
  readonly stamps: Stamp[] = [];
  readonly quantities: Quantity[] = [];
  readonly places = new Map<string, TablePlace>();
  readonly blocks = new BlockPool();
  private readonly stampsByKey = new Map<string, Stamp>();
  private order: { readonly stamps: Stamp[]; readonly ranks: Int32Array } | undefined;

  constructor(private readonly allowance: Allowance) {}

  /** Some rows cover several days, and are no week or month. */
  get isSpread(): boolean {
    return this.stamps.some(({ first, last }) => first < last);
  }

  stamp({ first, last }: RowTime, version: Day): Stamp {
    return getOrCreate(this.stampsByKey, `${first} ${last} ${version}`, () => {
      this.stamps.push({ first, last, version, ordinal: this.stamps.length });
      return this.stamps.at(-1)!;
    });
  }

  quantity(name: string, slice: Slice): Quantity {
    this.quantities.push({ ordinal: this.quantities.length, name, slice });
    return this.quantities.at(-1)!;
  }

  /** `describe` is asked once, when the place is first met. */
  place(path: readonly string[], describe: () => Partial<LocationFacts>): TablePlace {
    const id = path.join('/');
    return getOrCreate(this.places, id, () => {
      this.allowance.claimLocation();
      return { facts: { id, country: path[0]!, ...describe() }, series: [], attributes: new Map() };
    });
  }

  addressOf(place: TablePlace, quantity: Quantity, { ordinal }: Stamp): number {
    const series = (place.series[quantity.ordinal] ??= []);
    const offset = ordinal % BLOCK_CELLS;
    const block = (ordinal - offset) / BLOCK_CELLS;
    if (series[block] === undefined) {
      this.allowance.claimCells(BLOCK_CELLS);
      series[block] = this.blocks.allocate();
    }
    return series[block] + offset;
  }

  valueAt(series: PackedCells, { ordinal }: Stamp): number {
    const address = series[Math.floor(ordinal / BLOCK_CELLS)];
    return address === undefined ? NaN : this.blocks.get(address + (ordinal % BLOCK_CELLS));
  }

  /** How many days lie from the series' first figure to its last, among the vintages up to `version`. */
  daysSpanned(series: PackedCells, version: Day): number {
    let [first, last] = [Infinity, -Infinity];
    series.forEach((address, block) => {
      for (let offset = 0; offset < BLOCK_CELLS; offset++) {
        if (!Number.isFinite(this.blocks.get(address + offset))) continue;
        const stamp = this.stamps[block * BLOCK_CELLS + offset]!;
        if (stamp.version > version) continue;
        first = Math.min(first, stamp.first);
        last = Math.max(last, stamp.last);
      }
    });
    return Math.max(0, last - first + 1);
  }

  /** Each period's latest figure among the vintages up to `version`. Call it once all rows are read. */
  reported(series: PackedCells, version = Infinity): Reported {
    const reported: Reported = { stamps: [], values: [] };
    let before: Stamp | undefined;
    for (const stamp of this.stampsOf(series)) {
      const value = this.valueAt(series, stamp);
      if (Number.isNaN(value) || stamp.version > version) continue;
      if (before?.last !== stamp.last || before.first !== stamp.first) {
        reported.stamps.push(stamp);
        reported.values.push(value);
      } else if (value !== BLANK) {
        reported.values[reported.values.length - 1] = value;
      }
      before = stamp;
    }
    return reported;
  }

  /** In the order of time, some stamps among which are all at which the series has a cell. */
  private stampsOf(series: PackedCells): readonly Stamp[] {
    const { stamps, ranks } = (this.order ??= this.sortStamps());
    const blocks = series.flatMap((_, block) => block);
    // Most series have most of the stamps, and then passing over the others costs less than a sort.
    if (4 * blocks.length * BLOCK_CELLS >= stamps.length) return stamps;
    const own = blocks.flatMap((block) => this.stamps.slice(block * BLOCK_CELLS, (block + 1) * BLOCK_CELLS));
    return own.sort((a, b) => ranks[a.ordinal]! - ranks[b.ordinal]!);
  }

  private sortStamps(): { stamps: Stamp[]; ranks: Int32Array } {
    const stamps = this.stamps.toSorted((a, b) => a.last - b.last || a.first - b.first || a.version - b.version);
    const ranks = new Int32Array(stamps.length);
    for (const rank of range(0, stamps.length)) ranks[stamps[rank]!.ordinal] = rank;
    return { stamps, ranks };
  }
}
