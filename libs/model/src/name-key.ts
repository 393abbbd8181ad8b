// Keys under which different spellings of a place's name meet.

const ABBREVIATIONS = new Map(
  Object.entries({ st: 'saint', sint: 'saint', rep: 'republic', dem: 'democratic', fed: 'federated', is: 'islands' }),
);
const FILLERS = new Set(['the', 'of', 'and']);
/** Words that a formal name has and an everyday one lacks. */
const FORMALITIES = new Set(
  `arab bailiwick bolivarian commonwealth democratic federal federated federation federative hashemite island islamic
   islands kingdom peoples plurinational principality republic sar socialist state states sultanate`.split(/\s+/),
);

function keyWordsOf(name: string): string[] {
  // Normalising loads Unicode tables, which short commands notice.
  const plain = /^[ -~]*$/.test(name) ? name : name.normalize('NFD').replace(/[\u0300-\u036f]/g, '');
  const words = plain
    .toLowerCase()
    .replace(/['’.]/g, '')
    .split(/[^a-z0-9\u0080-\u1fff\u2070-\uffff]+|\u00a0/)
    .filter((word) => word !== '' && !FILLERS.has(word));
  return words.length > 1 ? words.map((word) => ABBREVIATIONS.get(word) ?? word) : words;
}

/** Ignores case, accents, punctuation and word order: `Korea, South` has the key of `South Korea`. */
export function nameKey(name: string): string {
  return keyWordsOf(name).sort().join(' ');
}

/** Also ignores remarks in brackets and forms of government: `Iran (Islamic Republic of)` has the key of `Iran`. */
export function looseNameKey(name: string): string {
  return keyWordsOf(name.replace(/[([].*$/, ''))
    .filter((word) => !FORMALITIES.has(word))
    .sort()
    .join(' ');
}

/** Ignores only case, accents and padding. */
export function fold(name: string): string {
  return name.normalize('NFD').replace(/\p{M}/gu, '').trim().toLowerCase();
}
