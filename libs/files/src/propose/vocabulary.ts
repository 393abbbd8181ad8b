// What a name hints at. The words are in `words.json`, and every pattern is tried on `wordsOf` the name. A list under
// `has` matches a name with one of its words, and one under `only` a name that is made of them. In a list, _ stands for
// a space or for none, ~ for the rest of a word or of a compound, and @group.name for another list.
import { fold } from '@epistream/model';
import lists from './words.json';

type Entry = { readonly has?: string; readonly only?: string; readonly pattern?: string };
type Patterns = { readonly [Group in keyof typeof lists]: Readonly<Record<keyof (typeof lists)[Group], RegExp>> };

const ENTRIES: Readonly<Record<string, Readonly<Record<string, Entry>>>> = lists;

/** The pieces that English names are run together from, as in `totalconfnewadm`. */
const PIECES =
  /num|total|conf(?:irmed)?|new|adm(?:issions)?|rate|percent|pct|avg|cum|cas(?:es|os|i)?|deaths|deces|debut|sem|tested|tests|today|active|hosp|icu|pats|patients|inpt|beds|occ|per|flu|rsv|covid|c$|adult|ped|all|prob|week|start|end(?:ing)?|date|name|code/g;

/** Splits a word that is made of such pieces alone. */
function splitRunTogether(word: string): string {
  const pieces = word.match(PIECES);
  return pieces?.join('') === word ? pieces.join(' ') : word;
}

/** Lower-case words without accents, one space apart: `ILIRate_100k` gives `ili rate 100 k`. */
export function wordsOf(name: string): string {
  const split = name.replace(
    /(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})|(?<=\p{L})(?=\d)|(?<=\d)(?=\p{L})/gu,
    ' ',
  );
  const spelled = split
    .replace(/[%‰]/g, ' percent ')
    .replaceAll('#', ' no ')
    .replace(/\/ ?(?=10)/g, ' per ');
  return fold(spelled)
    .normalize()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .replace(/[a-z]{6,}/g, splitRunTogether)
    .trim();
}

function alternativesOf(list: string): string {
  return list
    .replace(/@(\w+)\.(\w+)/g, (_, group: string, name: string) => alternativesOf(ENTRIES[group]![name]!.has!))
    .replaceAll(' ', '|');
}

function compile({ has, only, pattern }: Entry): RegExp {
  if (pattern !== undefined) return new RegExp(pattern);
  const either = alternativesOf((has ?? only)!)
    .replaceAll('_', ' ?')
    .replaceAll('~', '[a-z]*');
  return new RegExp(has === undefined ? `^(?:(?:${either})(?: |$))+$` : `\\b(?:${either})\\b`);
}

const mapValues = <From, To>(record: Readonly<Record<string, From>>, map: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));

export const {
  time: TIME,
  version: VERSION,
  place: PLACE,
  row: ROW,
  label: LABEL,
  figure: FIGURE,
  people: PEOPLE,
} = mapValues(ENTRIES, (group) => mapValues(group, compile)) as Patterns;

export function saysAny(words: string, ...patterns: readonly RegExp[]): boolean {
  return patterns.some((pattern) => pattern.test(words));
}

/** Whether the words say what kind of figure they head. */
export function speaksOfMeasure(words: string): boolean {
  return saysAny(words, FIGURE.count, FIGURE.rate, FIGURE.level, FIGURE.incidence);
}

export function speaksOfFigure(words: string): boolean {
  const { generic, maybeRate, average, fresh, cumulative } = FIGURE;
  return speaksOfMeasure(words) || saysAny(words, generic, maybeRate, average, fresh, cumulative);
}

/** Whether the name is that of a column of diseases or indicators, as `disease_code` is and `Lyme disease` is not. */
export function namesOnlyWhatIsMeasured(words: string): boolean {
  return (
    ROW.measured.test(words) &&
    words.split(' ').every((word) => saysAny(word, ROW.measured, ROW.identifier, ROW.category))
  );
}

export function periodNamedIn(words: string): 'week' | 'month' | undefined {
  return TIME.weekly.test(words) ? 'week' : TIME.monthly.test(words) ? 'month' : undefined;
}

/** How many people each unit of a population column stands for. */
export function populationUnit(name: string): number {
  const words = wordsOf(name);
  return PEOPLE.millions.test(words) ? 1e6 : PEOPLE.thousands.test(words) ? 1e3 : 1;
}

export function namesPopulation(name: string): boolean {
  const words = wordsOf(name);
  return PEOPLE.population.test(words) && !saysAny(words, FIGURE.rate, PEOPLE.density, FIGURE.cases);
}

/** For how many people a rate is given, if its words say so. */
export function peopleBehind(words: string): number | undefined {
  const [, digits, thousand] = /\b(1(?:0{0,2}(?: 000)+|0+))( k| mil)?\b/.exec(words) ?? [];
  const written = Number(digits?.replaceAll(' ', '')) * (thousand ? 1e3 : 1);
  if (written >= 100) return written;
  if (PEOPLE.millions.test(words) || /\bper 1 m\b/.test(words)) return 1e6;
  if (PEOPLE.thousands.test(words)) return 1e3;
  if (PEOPLE.hundreds.test(words)) return 100;
  return FIGURE.perHead.test(words) ? 1e5 : undefined;
}
