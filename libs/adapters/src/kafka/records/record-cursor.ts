export interface KafkaRecord {
  readonly offset: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  /** Where a header's name repeats, the last value wins. */
  readonly headers: ReadonlyMap<string, Buffer | null>;
}

/** Walks over a batch's uncompressed records, and is itself the current one. A step allocates nothing. */
export class RecordCursor {
  offset = -1;
  /** The value is `bytes` from the one up to but not including the other. */
  valueStart = 0;
  valueEnd = 0;
  hasHeaders = false;
  readonly view: DataView;
  private keyAt = 0;
  private at = 0;
  private end = 0;

  constructor(
    readonly bytes: Buffer,
    private readonly baseOffset: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  /** Moves to the next record, or gives false when there is none. */
  next(): boolean {
    const { bytes } = this;
    if (this.end >= bytes.length) return false;
    this.at = this.end;
    const size = this.varint();
    this.end = this.at + size;
    // The attributes, then the time, which can be too long for `varint`.
    this.at++;
    while (bytes[this.at++]! > 0x7f);
    this.offset = this.baseOffset + this.varint();
    this.keyAt = this.at;
    const keyLength = Math.max(0, this.varint());
    this.at += keyLength;
    const valueLength = Math.max(0, this.varint());
    this.valueStart = this.at;
    this.valueEnd = this.at += valueLength;
    this.hasHeaders = this.varint() > 0;
    return true;
  }

  /** The current record, to keep. It shares the batch's memory. */
  record(): KafkaRecord {
    this.at = this.keyAt;
    const key = this.field();
    const value = this.field();
    const headers = new Map<string, Buffer | null>();
    for (let left = this.varint(); left > 0; left--) headers.set(String(this.field()), this.field());
    return { offset: this.offset, key, value, headers };
  }

  private field(): Buffer | null {
    const length = this.varint();
    return length < 0 ? null : this.bytes.subarray(this.at, (this.at += length));
  }

  private varint(): number {
    let zigzag = 0;
    for (let shift = 0, byte = 0x80; byte > 0x7f; shift += 7) {
      byte = this.bytes[this.at++]!;
      zigzag |= (byte & 0x7f) << shift;
    }
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }
}
