import type { Row, Spelling } from './row';

/** Times of day or serial numbers can make every row's fields new. */
const MAX_ENTRIES = 500_000;

interface MemoEntry<Value> {
  readonly spellings: readonly Spelling[];
  readonly value: Value;
  /** The next entry with the same hash. */
  readonly next: MemoEntry<Value> | undefined;
}

/**
 * Remembers what was made of some fields of a row, by their bytes. A long table repeats its places, dates and labels
 * on many rows, and this finds each again without making a string.
 */
export class FieldMemo<Value> {
  private readonly entries = new Map<number, MemoEntry<Value>>();
  private last: MemoEntry<Value> | undefined;

  /** `make` reads the current row, and may be asked again about fields that it has seen. */
  constructor(
    private readonly row: Row,
    private readonly columns: readonly number[],
    private readonly make: () => Value,
  ) {}

  get(): Value {
    const entry = this.find() ?? this.add();
    return entry.value;
  }

  /** Undefined for fields that `get` has not seen. */
  peek(): Value | undefined {
    return this.find()?.value;
  }

  private find(): MemoEntry<Value> | undefined {
    if (this.last !== undefined && this.matches(this.last)) return this.last;
    let entry = this.entries.get(this.hash());
    while (entry !== undefined && !this.matches(entry)) entry = entry.next;
    return (this.last = entry);
  }

  private add(): MemoEntry<Value> {
    if (this.entries.size === MAX_ENTRIES) this.entries.clear();
    const hash = this.hash();
    const spellings = this.columns.map((column) => this.row.spelling(column));
    const entry = { spellings, value: this.make(), next: this.entries.get(hash) };
    this.entries.set(hash, entry);
    return (this.last = entry);
  }

  private hash(): number {
    let hash = 0;
    for (const column of this.columns) hash = this.row.hash(column, hash);
    return hash;
  }

  private matches({ spellings }: MemoEntry<Value>): boolean {
    const { row, columns } = this;
    for (let i = 0; i < columns.length; i++) if (!row.isSpelled(columns[i]!, spellings[i] as Spelling)) return false;
    return true;
  }
}
