import { blankRun, type Day, type Run } from '@epistream/model';
import type { Allowance } from './allowance';

const BLOCK_BITS = 5;
export const BLOCK_CELLS = 1 << BLOCK_BITS;
const SLAB_BITS = 15;
const SLAB_CELLS = 1 << SLAB_BITS;

/** Memory for many series, handed out a block of cells at a time. A cell's address is a plain number. */
export class BlockPool {
  private readonly slabs: Float64Array[] = [];
  private used = 0;

  allocate(): number {
    if (this.used % SLAB_CELLS === 0) this.slabs.push(new Float64Array(SLAB_CELLS).fill(NaN));
    return (this.used += BLOCK_CELLS) - BLOCK_CELLS;
  }

  get(address: number): number {
    return this.slabs[address >> SLAB_BITS]![address % SLAB_CELLS]!;
  }

  set(address: number, value: number): void {
    this.slabs[address >> SLAB_BITS]![address % SLAB_CELLS] = value;
  }
}

/** One location's figures for one metric, given in any order. Days far apart cost nothing until the file is accepted. */
export class SparseRun {
  private readonly addresses = new Map<number, number>();
  private start = Infinity;
  private end = -Infinity;
  private claimed = 0;
  private lastBlock = NaN;
  private lastAddress = 0;

  constructor(
    private readonly blocks: BlockPool,
    private readonly allowance: Allowance,
  ) {}

  /** Where the day's figure is kept. The series now reaches that day. */
  addressOf(day: Day): number {
    if (day < this.start || day >= this.end) this.reach(day, day + 1);
    const block = day >> BLOCK_BITS;
    if (block !== this.lastBlock) {
      let address = this.addresses.get(block);
      if (address === undefined) this.addresses.set(block, (address = this.blocks.allocate()));
      this.lastBlock = block;
      this.lastAddress = address;
    }
    return this.lastAddress + (day & (BLOCK_CELLS - 1));
  }

  reach(start: Day, end: Day): void {
    this.start = Math.min(this.start, start);
    this.end = Math.max(this.end, end);
    // However short, a series takes a block.
    const cells = Math.max(this.end - this.start, BLOCK_CELLS);
    this.allowance.claimCells(cells - this.claimed);
    this.claimed = cells;
  }

  toRun(): Run {
    const { start, end } = this;
    const run = blankRun(start, end);
    for (const [block, address] of this.addresses) {
      const first = block * BLOCK_CELLS;
      const last = Math.min(first + BLOCK_CELLS, end);
      for (let day = Math.max(first, start); day < last; day++) {
        run.values[day - start] = this.blocks.get(address + day - first);
      }
    }
    return run;
  }
}
