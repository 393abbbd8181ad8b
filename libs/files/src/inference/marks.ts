// What stands in a column of figures for one that the publisher lacks or withholds.
import { listSome, sumOf } from '@epistream/model';
import { quote } from '../wording';
import type { Draft } from './draft';
import { type ColumnProfile, isBlank, isMark, isWithheld, numberIn, type Value } from './profile';
import { FIGURE } from './vocabulary';

const SENTINEL = /^-9{2,}([.,]0+)?$/;

const negativesOf = ({ values }: ColumnProfile): Value[] =>
  values.filter(({ text }) => text.startsWith('-') && numberIn(text) < 0);

function marksIn(column: ColumnProfile): Value[] {
  const negatives = negativesOf(column);
  return [
    ...column.values.filter(({ text }) => (isMark(text) || isWithheld(text)) && !isBlank(text)),
    ...(negatives.every(({ text }) => SENTINEL.test(text)) ? negatives : []),
  ];
}

/**
 * The table's only negative number, if it recurs among counts. Corrections of -1 are rarer than counts of 1, so it is
 * surely a code where its positive twin never occurs.
 */
function negativeCode(columns: readonly ColumnProfile[]): { text: string; isSure: boolean } | undefined {
  const having = columns.filter((column) => negativesOf(column).length > 0);
  const negatives = having.flatMap(negativesOf);
  const [code, other] = new Set(negatives.map(({ text }) => numberIn(text)));
  if (code === undefined || other !== undefined || sumOf(negatives, ({ rows }) => rows) < 2) return undefined;
  if (!Number.isInteger(code) || having.some(({ words }) => FIGURE.change.test(words))) return undefined;
  const hasTwin = having.some(({ filled }) => filled.some(({ text }) => numberIn(text) === -code));
  return { text: negatives[0]!.text, isSure: !hasTwin };
}

/** Reads marks such as `X` and `n/a` as blank, and a negative code such as -999 too. */
export function blankOutMarks(draft: Draft, columns: readonly ColumnProfile[]): void {
  const marks = new Set(columns.flatMap(marksIn).map(({ text }) => text));
  const code = negativeCode(columns);
  const isOpen = code && !marks.has(code.text) && !draft.options.blank.includes(code.text);
  if (isOpen && code.isSure) marks.add(code.text);
  else if (isOpen) {
    draft.warn(
      `${quote(code.text)} is the only negative figure, and was read as a correction; if it means that nothing was reported, pass --blank=${code.text}`,
    );
  }
  const unnamed = [...marks].filter((mark) => !draft.given.blank.includes(mark));
  if (unnamed.length === 0) return;
  draft.add('blank', ...unnamed);
  const withheld = unnamed.some(isWithheld) ? ', so sums are too low by the small counts that were withheld' : '';
  draft.warn(
    `${listSome(unnamed.map(quote))} ${unnamed.length > 1 ? 'were' : 'was'} read as a figure not reported${withheld}`,
  );
}
