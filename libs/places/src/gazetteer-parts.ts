// The larger parts of the gazetteer. Each is read from disk on first use, so a command that needs none pays for none.
import { readFileSync } from 'node:fs';
import type { Counties, Countries, Subdivisions } from './gazetteer-format';

/** A function that works its result out on the first call only. */
export function once<Result>(make: () => Result): () => Result {
  let result: Result | undefined;
  return () => (result ??= make());
}

/** The texts come from users, so a server must not remember them without end. */
const MAX_REMEMBERED = 2000;

/** A function that works its result out once for each text. A country's name comes again with each of its counties. */
export function remembered<Result>(find: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    if (results.has(text)) return results.get(text)!;
    if (results.size === MAX_REMEMBERED) results.clear();
    const result = find(text);
    results.set(text, result);
    return result;
  };
}

function part<Content>(name: string): () => Content {
  return once(() => JSON.parse(readFileSync(new URL(`${name}.generated.json`, import.meta.url), 'utf8')) as Content);
}

export const countries = part<Countries>('countries');
export const subdivisions = part<Subdivisions>('subdivisions');
export const counties = part<Counties>('counties');
