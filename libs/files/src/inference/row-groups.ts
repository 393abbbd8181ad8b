import type { ColumnProfile, Profile } from './profile';

/** The profile's rows, grouped by their values in some columns. It answers which columns make the rows unique. */
export class RowGroups {
  private constructor(
    /** By row, the first row of its group. */
    private readonly leaders: Int32Array,
    readonly count: number,
  ) {}

  static of(profile: Profile, columns: readonly ColumnProfile[]): RowGroups {
    return new RowGroups(new Int32Array(profile.heldRows), Math.min(1, profile.heldRows)).splitBy(...columns);
  }

  /** How many rows come after another of their group. */
  get repeats(): number {
    return this.leaders.length - this.count;
  }

  splitBy(...columns: readonly ColumnProfile[]): RowGroups {
    return columns.reduce<RowGroups>((groups, column) => groups.split(column), this);
  }

  /** Whether the rows of each group have one value in the column. */
  determines({ codes }: ColumnProfile): boolean {
    const { leaders } = this;
    for (let row = 0; row < leaders.length; row++) if (codes[row] !== codes[leaders[row]!]) return false;
    return true;
  }

  /** The first row of each group. */
  firstRows(): number[] {
    const rows: number[] = [];
    for (let row = 0; row < this.leaders.length; row++) if (this.leaders[row] === row) rows.push(row);
    return rows;
  }

  /** The rows of each of the first groups. */
  someGroups(most: number): number[][] {
    const groups = new Map<number, number[]>();
    for (const [row, leader] of this.leaders.entries()) {
      if (leader !== row) groups.get(leader)?.push(row);
      else if (groups.size < most) groups.set(row, [row]);
    }
    return [...groups.values()];
  }

  private split(column: ColumnProfile): RowGroups {
    if (this.determines(column)) return this;
    const { leaders } = this;
    const { codes } = column;
    const bits = 33 - Math.clz32(leaders.length);
    // An open-addressed table of rows. A Map would take ten times the memory, and several times as long.
    const table = new Int32Array(2 ** bits).fill(-1);
    const finer = new Int32Array(leaders.length);
    let count = 0;
    for (let row = 0; row < leaders.length; row++) {
      let at = Math.imul(Math.imul(leaders[row]!, 0x85ebca6b) + codes[row]!, 0x9e3779b1) >>> (32 - bits);
      let other = table[at]!;
      while (other >= 0 && (leaders[other] !== leaders[row] || codes[other] !== codes[row])) {
        at = (at + 1) % table.length;
        other = table[at]!;
      }
      if (other < 0) {
        table[at] = other = row;
        count++;
      }
      finer[row] = other;
    }
    return new RowGroups(finer, count);
  }
}
