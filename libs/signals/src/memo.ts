import { createHash } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { LRUCache } from 'lru-cache';

const MAX_BYTES = 64 * 1024 * 1024;
/** Stands for the key and the objects around a result. */
const ENTRY_OVERHEAD_BYTES = 256;

let results: LRUCache<string, Buffer> | undefined;

/** Has this thread remember its fits from now on. A command that answers once would only pay for it. */
export function rememberFits(): void {
  results ??= new LRUCache({ maxSize: MAX_BYTES, sizeCalculation: ({ length }) => length + ENTRY_OVERHEAD_BYTES });
}

/**
 * Wraps a costly pure function of plain data, so that it runs again only for arguments that it has not seen. After an
 * ingestion, only the areas whose figures it touched are fitted again. The key is the arguments themselves, so there is
 * nothing to invalidate, and a remembered result is the one that a fresh call would give.
 */
export function memoised<Args extends unknown[], Result>(fit: (...args: Args) => Result): (...args: Args) => Result {
  return (...args) => {
    if (!results) return fit(...args);
    const key = createHash('sha256').update(fit.name).update(serialize(args)).digest('base64');
    const remembered = results.get(key);
    // The copy keeps a caller from altering what is remembered, since typed arrays share the bytes that they come from.
    if (remembered) return deserialize(Buffer.from(remembered)) as Result;
    const result = fit(...args);
    results.set(key, serialize(result));
    return result;
  };
}
