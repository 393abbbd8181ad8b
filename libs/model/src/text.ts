import { distance } from 'fastest-levenshtein';

const FIRST_SURROGATE = 0xd800;

/** Orders by code point. `<` orders by UTF-16 unit, which differs beyond U+FFFF. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x === y) continue;
    return x < FIRST_SURROGATE || y < FIRST_SURROGATE ? x - y : a.codePointAt(i)! - b.codePointAt(i)!;
  }
  return a.length - b.length;
}

/** The end of an error message that offers the candidate nearest to `text`; empty when there is none. */
export function suggestion(text: string, candidates: Iterable<string>): string {
  const wanted = text.toLowerCase();
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of candidates) {
    const lower = candidate.toLowerCase();
    const edits = distance(wanted, lower);
    // A name that holds the whole text is nearer than its length suggests.
    const cost = wanted.length > 2 && lower.includes(wanted) ? edits / lower.length : edits;
    if (cost < least) [best, least] = [candidate, cost];
  }
  return best === undefined ? '' : `; did you mean ${JSON.stringify(best)}?`;
}

/** `1234567` as `1,234,567`. `toLocaleString` would load locale data, which short commands notice. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 location`, or `2,500 locations`. */
export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** A pattern is a name, or the start of one followed by `*`. */
export function matchesPattern(name: string, pattern: string): boolean {
  return pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
}

/** The first few items, then how many more there are. A last one is named, since "and 1 more" would save nothing. */
export function listSome(items: readonly string[], most = 5): string {
  if (items.length <= most + 1) return items.join('; ');
  return `${items.slice(0, most).join('; ')}; and ${formatCount(items.length - most)} more`;
}
