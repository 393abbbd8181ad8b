import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { reference } from '../support/reference';

/** A CSV file of the reference folder as rows keyed by column, with numbers as numbers and blanks as null. */
export function referenceRows(path, options = {}) {
  const cast = (text) => (text === '' ? null : Number.isNaN(Number(text)) ? text : Number(text));
  return parse(readFileSync(reference(path)), { columns: true, cast, ...options });
}

/** Each case's command line, taken apart. */
export function referenceCases() {
  return JSON.parse(readFileSync(reference('expected/cases.json'), 'utf8')).map(({ name, args, expected }) => {
    const [query, ...rest] = args.filter((arg) => arg !== '--replace');
    const sources = rest.filter((arg) => arg.startsWith('data/'));
    const flags = rest.flatMap((arg, i) => (arg.startsWith('--') ? [[arg.slice(2), rest[i + 1]]] : []));
    return { name, query, sources, replace: args.includes('--replace'), options: Object.fromEntries(flags), expected };
  });
}

/** Cases that read the same files, so that each set is loaded once. */
export function casesByInput(cases) {
  const inputs = new Map();
  for (const item of cases) {
    const key = item.sources.join(' ') + (item.replace ? ' --replace' : '');
    inputs.set(key, [...(inputs.get(key) ?? []), item]);
  }
  return [...inputs];
}
