// The larger parts of the gazetteer. Each is read from disk on first use, so a command that needs none pays for none.
import { createRequire } from 'node:module';
import type { Counties, Countries, Subdivisions } from './gazetteer-format';

/** A function that works its result out on the first call only. */
export function once<Result>(make: () => Result): () => Result {
  let result: Result | undefined;
  return () => (result ??= make());
}

function part<Content>(name: string): () => Content {
  return once(() => createRequire(import.meta.url)(`./${name}.generated.json`) as Content);
}

export const countries = part<Countries>('countries');
export const subdivisions = part<Subdivisions>('subdivisions');
export const counties = part<Counties>('counties');
