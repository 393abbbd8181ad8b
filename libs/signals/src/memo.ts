import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';

let isRemembering = false;

/** Has this thread remember its fits from now on. A command that answers once would only pay for it. */
export function rememberFits(): void {
  isRemembering = true;
}

function digestOf(args: unknown): string {
  const hash = createHash('sha256');
  const outline = JSON.stringify(args, (_, value: unknown) => {
    // JSON would write NaN and both infinities alike.
    if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
    if (!(value instanceof Float64Array)) return value;
    hash.update(value);
    return value.length;
  });
  return hash.update(outline).digest('base64');
}

/**
 * Wraps a costly pure function of plain data, so that it runs again only for arguments that are not among the last
 * `max`. After an ingestion, only the areas whose figures it touched are fitted again. The key is the arguments
 * themselves, so there is nothing to invalidate. Callers must not alter what they get.
 */
export function memoised<Args extends unknown[], Result>(
  fit: (...args: Args) => Result,
  max: number,
): (...args: Args) => Result {
  let results: LRUCache<string, { readonly result: Result }> | undefined;
  return (...args) => {
    if (!isRemembering) return fit(...args);
    results ??= new LRUCache({ max });
    const key = digestOf(args);
    let remembered = results.get(key);
    if (!remembered) results.set(key, (remembered = { result: fit(...args) }));
    return remembered.result;
  };
}
