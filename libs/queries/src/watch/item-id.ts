import { createHash } from 'node:crypto';

/** The same parts give the same id on every runtime. Marks are stored under it. */
export function itemIdOf(...parts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}
