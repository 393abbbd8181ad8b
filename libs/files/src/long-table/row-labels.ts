// Gives each row of a long table its labels.
import {
  CodedRefusal,
  fold,
  formatCount,
  getOrCreate,
  InputError,
  type Labels,
  LIMITS,
  listSome,
  noteOf,
  noteWithAdvice,
  strataColumnsOf,
  stratumName,
} from '@epistream/model';
import { ageBandsOf, traitOf } from '@epistream/places';
import type { Codes, Column } from '../profile/column';
import type { Profile } from '../profile/profile';
import { parseDate } from '../table/date-text';
import { monthNamed } from '../table/month-names';
import type { FileContext } from '../table/table';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { splitCondition } from './columns';
import type { Shape } from './plan';
import { checkNames } from './row-places';

const UNKNOWN_AGE = 'unknown';

export interface RowLabels {
  /** Each distinct set of labels. */
  readonly slices: readonly Labels[];
  /** By row. Undefined where all rows have the key 0. */
  readonly keys: Codes | undefined;
  readonly sliceAt: readonly number[];
}

/** The label of each age under `--bands`, whose value is such as `0,5,15,65`. */
function bandNamer(starts: string): (text: string) => string {
  const ages = starts.split(',').map((age) => (/^\s*\d{1,3}\s*$/.test(age) ? Number(age) : NaN));
  if (!ages.every((age, i) => age > (ages[i - 1] ?? -1))) {
    throw new InputError(`option bands must give ages that rise, as in age=0,5,15,65, not ${quote(starts)}`);
  }
  if (ages[0] !== 0) ages.unshift(0);
  return (text) => {
    const exact = /^\d{1,3}([.,]\d+)?$/.test(text) ? Number(text.replace(',', '.')) : undefined;
    const band =
      exact !== undefined
        ? { from: exact, below: exact }
        : /^-/.test(text)
          ? undefined
          : Object.values(ageBandsOf([text]))[0];
    const at = band && band.from <= 120 ? ages.findLastIndex((age) => age <= band.from) : -1;
    const next = ages[at + 1];
    // A label that reaches into the next band is in neither.
    if (at < 0 || (band!.below ?? Infinity) > (next ?? Infinity)) return UNKNOWN_AGE;
    return next === undefined ? `${ages[at]}+` : next === ages[at]! + 1 ? `${ages[at]}` : `${ages[at]}-${next - 1}`;
  };
}

/** The bands of ages that a spreadsheet may have made this date of, as it makes `05-Sep` of `5-9`. */
function bandsBehind(text: string): [number, number][] {
  const [, before, name = '', after] = /^(?:(\d\d?)[-. ]+)?(\p{L}{3,5})\.?(?:[- ](\d\d))?$/u.exec(text) ?? [];
  const [year = 0, month = 0, day = 0] =
    typeof parseDate(text) === 'number' ? text.slice(0, 10).split('-').map(Number) : [];
  const pairs =
    (before === undefined) !== (after === undefined)
      ? [[Number(before ?? after), monthNamed(name) ?? NaN]]
      : [
          [month, day],
          [month, day === 1 ? year % 100 : NaN],
        ];
  return pairs
    .map(([a, b]): [number, number] => [Math.min(a!, b!), Math.max(a!, b!)])
    .filter(([from, to]) => from < to);
}

/** By a label that is a date, the band of ages that it was. Of two readings, the one that ends where another band starts. */
export function restoredBands({ name, values }: Column): Map<string, string> {
  const texts = values.length > 100 ? [] : values.map(({ text }) => text);
  const dated = texts.map((text) => [text, bandsBehind(text)] as const).filter(([, bands]) => bands.length > 0);
  const plain = texts.filter(
    (text) => /^[<>≥]?\d\d?(-\d+|\+)?\b/.test(text) && bandsBehind(text).length === 0 && parseDate(text) === undefined,
  );
  if (traitOf(name) !== 'age' && (plain.length < 2 || dated.length > 3)) return new Map();
  const starts = new Set(
    [...Object.values(ageBandsOf(plain)), ...dated.flatMap(([, bands]) => bands.map(([from]) => ({ from })))].map(
      ({ from }) => from,
    ),
  );
  return new Map(
    dated.map(([text, bands]) => [text, (bands.findLast(([, to]) => starts.has(to + 1)) ?? bands[0]!).join('-')]),
  );
}

/** Labels that differ only in case, accents or a stray stop or comma have one key. */
const keyOf = (label: string): string => (label.length < 2 ? label : fold(label).replace(/[.,;:*]+(?!\d)|\s/g, ''));

/** The label of each of the column's values. */
function labelsIn(
  column: Column,
  profile: Profile,
  shape: Shape,
  stored: readonly string[],
  warnings: Warnings,
): string[] {
  const { options } = shape;
  const valuesOf = (flag: 'bands' | 'total'): string[] =>
    options[flag]
      .map((text) => splitCondition(flag, text, profile.header))
      .flatMap((one) => (one.column === column.index ? one.value : []));
  const [starts] = valuesOf('bands');
  if (starts !== undefined) return column.values.map(({ text }) => text).map(bandNamer(starts));
  checkNames(column, shape, warnings);
  const restored = restoredBands(column);
  if (restored.size > 0) {
    const pairs = [...restored].map(([text, band]) => `${quote(text)} as ${band}`);
    const text = `a spreadsheet had made dates of age bands in ${quote(column.name)}, which were read: ${listSome(pairs)}`;
    warnings.add(noteOf('bands-restored', { column: column.name, bands: [...restored.values()] }, text));
  }
  const texts = column.values.map(({ text }) => restored.get(text) ?? text);
  // `TOTAL` goes on as `Total` where a publisher changes its capitals.
  const spellings = new Map(valuesOf('total').map((label) => [label.toLowerCase(), label]));
  const own = texts.map((label) =>
    label.length < 2 ? label : getOrCreate(spellings, label.toLowerCase(), () => label),
  );
  const [given, held] = [new Set(own), new Set(stored)];
  const absent = new Map(stored.filter((label) => !given.has(label)).map((label) => [keyOf(label), label]));
  const labels = own.map((label) => (held.has(label) ? label : (absent.get(keyOf(label)) ?? label)));
  const pairs = new Set(
    own.flatMap((label, i) => (label === labels[i] ? [] : `${quote(label)} as ${quote(labels[i]!)}`)),
  );
  if (pairs.size > 0) {
    const text = `the dataset spells some labels of ${quote(column.name)} otherwise, so these were read: ${listSome([...pairs])}`;
    warnings.add(noteOf('labels-respelled', { column: column.name, count: pairs.size }, text));
  }
  const alike = new Map<string, string>();
  for (const label of new Set(labels)) {
    const other = getOrCreate(alike, keyOf(label), () => label);
    const text = `${quote(other)} and ${quote(label)} in ${quote(column.name)} are different labels, though they look alike`;
    if (other !== label) warnings.add(noteOf('labels-alike', { column: column.name, labels: [other, label] }, text));
  }
  return labels;
}

export function labelsOf(profile: Profile, shape: Shape, { outline }: FileContext, warnings: Warnings): RowLabels {
  const columns = shape.options['stratum-column'].map((name) => profile.column(name));
  const stored = new Map(strataColumnsOf(outline?.metrics ?? []).map(({ column, values }) => [column, values]));
  const labels = columns.map((column) => labelsIn(column, profile, shape, stored.get(column.name) ?? [], warnings));
  const { ids: keys, firstRows } = profile.keyedBy(columns);
  const figures = new Set(shape.figures.map(({ name }) => name)).size;
  const slices: Labels[] = [];
  const numbers = new Map<string, number>();
  const sliceAt = firstRows.map((row) => {
    const own = Object.fromEntries(columns.map(({ name, codes }, i) => [name, labels[i]![codes[row]!]!]));
    if (slices.length * figures > LIMITS.strata) {
      const cause = `the values of ${columns.map(({ name }) => quote(name)).join(' and ')} make more than the limit of ${formatCount(LIMITS.strata)} strata in all`;
      throw new CodedRefusal(noteWithAdvice('too-many-strata', {}, cause, '; choose some with --keep COLUMN=VALUE'), {
        line: profile.lineOf(row),
      });
    }
    return getOrCreate(numbers, stratumName({ metric: '', labels: own }), () => slices.push(own) - 1);
  });
  return { slices, keys, sliceAt };
}

/** The slices without the labels that `--total` names. A stratum with no label in a column is the total over it. */
export function withoutTotals(
  slices: readonly Labels[],
  totals: readonly string[],
  { header }: Profile,
): readonly Labels[] {
  const named = totals.map((text) => splitCondition('total', text, header));
  const isTotal = ([name, label]: [string, string]): boolean =>
    named.some(({ column, value }) => header.names[column] === name && value === label);
  return named.length === 0
    ? slices
    : slices.map((labels) => Object.fromEntries(Object.entries(labels).filter((pair) => !isTotal(pair))));
}
