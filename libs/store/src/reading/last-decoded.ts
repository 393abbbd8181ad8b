import { sumOf } from '@epistream/model';
import { LRUCache } from 'lru-cache';
import { isSameBytes } from '../format/bytes';

type Parts = readonly (Uint8Array | undefined)[];

function areSame(a: Parts, b: Parts): boolean {
  return a.length === b.length && a.every((part, i) => isSameBytes(part, b[i]));
}

/**
 * Remembers what some stored bytes were decoded into, for as long as they are read back the same. Most of what an
 * ingestion or a query reads is unchanged since the last one, and comparing bytes costs far less than decoding them.
 * The bytes are still read every time, so nothing remembered can be out of date. Callers must not alter what they get.
 */
export class LastDecoded<Decoded> {
  private entries: LRUCache<string, { readonly parts: Parts; readonly decoded: Decoded }> | undefined;

  /** Beyond `maxBytes` of stored bytes, the keys that were used least recently are forgotten. */
  constructor(private readonly maxBytes: number) {}

  /** `decode` must depend on nothing but the key and the parts. */
  get(key: string, parts: Parts, decode: () => Decoded): Decoded {
    // A command that stores nothing then never loads the cache.
    if (parts.every((part) => !part)) return decode();
    this.entries ??= new LRUCache({
      maxSize: this.maxBytes,
      sizeCalculation: (entry, name) => name.length + sumOf(entry.parts, (part) => part?.length ?? 0),
    });
    const last = this.entries.get(key);
    if (last && areSame(last.parts, parts)) return last.decoded;
    const decoded = decode();
    // A part may be a view of a far larger buffer, which a copy lets go.
    this.entries.set(key, { parts: parts.map((part) => part && new Uint8Array(part)), decoded });
    return decoded;
  }
}
