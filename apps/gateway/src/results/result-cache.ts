import type { Representation } from '../http/representation';

/** Stands for the key, the headers and the objects around a body. */
const ENTRY_OVERHEAD_BYTES = 2048;

interface Entry {
  readonly stamp: string;
  readonly result: Representation;
  readonly bytes: number;
  used: boolean;
}

/** The latest version of recently used results, within a budget. An entry used since the last sweep gets to stay. */
export class ResultCache {
  private readonly entries = new Map<string, Entry>();
  private bytes = 0;

  constructor(private readonly maxBytes: number) {}

  get(key: string, stamp: string): Representation | undefined {
    const entry = this.entries.get(key);
    if (entry?.stamp !== stamp) return undefined;
    entry.used = true;
    return entry.result;
  }

  set(key: string, stamp: string, result: Representation): void {
    this.remove(key);
    const bytes = result.body.length + 2 * key.length + ENTRY_OVERHEAD_BYTES;
    this.entries.set(key, { stamp, result, bytes, used: true });
    this.bytes += bytes;
    for (const [oldest, entry] of this.entries) {
      if (this.bytes <= this.maxBytes) return;
      this.remove(oldest);
      if (!entry.used) continue;
      this.entries.set(oldest, { ...entry, used: false });
      this.bytes += entry.bytes;
    }
  }

  private remove(key: string): void {
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}
