// kafkajs is no longer maintained, so this folder reaches into its files. That is why its version is pinned.
import { createRequire } from 'node:module';

export const load = createRequire(import.meta.url);

/** Takes effect for whatever loads the module from now on. */
export function replaceModule<Exports>(name: string, replace: (original: Exports) => Exports): void {
  const original = load(name) as Exports;
  load.cache[load.resolve(name)]!.exports = replace(original);
}
