// Which columns hold figures, and what stands in them for a figure that the publisher lacks or withholds.
import { listSome, noteOf, noteWithAdvice, sumOf } from '@epistream/model';
import { isTotalLabel, traitOf } from '@epistream/places';
import { type Column, isBlank, isMark, isWithheld, numberIn, type Value } from '../profile/column';
import { UNIX_TIME } from '../table/date-text';
import { quote } from '../wording';
import { storedTexts } from './constraints';
import { traitIn } from './dimensions';
import { type Evidence, scoreOf } from './evidence';
import type { Finding, Settled } from './findings';
import { FIGURE, namesOnlyWhatIsMeasured, PLACE, ROW, speaksOfFigure, TIME } from './vocabulary';

/** A column with more text than this among its numbers holds figures only if its name says so. */
const NUMBER_SHARE = 0.9;
const NUMBER_NAME = /^((n|no|num|numero|de|du|del|do|cas|caso)\b ?)+$/;
const LEAST_NUMBERED_ROWS = 20;
const MAX_CODES = 12;
const ROWS_PER_CODE = 4;
/** A figure too may tell a few corrected rows apart. */
export const LEAST_REPEATS = 0.05;
const SENTINEL = /^-([6-9])\1+([.,]0+)?$/;

/** Whether it goes up by one from each row to the next, as no figure does for long. */
function numbersRows({ values, filledRows, unlisted }: Column): boolean {
  const areOwn = values.length >= LEAST_NUMBERED_ROWS && values.length + unlisted.numbers === filledRows;
  return areOwn && values.every(({ text }, i) => Number(text) === Number(values[0]!.text) + i);
}

/** Whether its numbers are all as long as each other, and padded with zeros to be so. */
function isPadded({ filled }: Column): boolean {
  return (
    filled.some(({ text }) => /^0\d{2,}$/.test(text)) &&
    filled.every(({ text }) => text.length === filled[0]!.text.length)
  );
}

export function isIdentifier(column: Column): boolean {
  const { words } = column;
  if (ROW.serial.test(words) || (NUMBER_NAME.test(words) && numbersRows(column))) return true;
  if (speaksOfFigure(words))
    return (
      ROW.identifier.test(words) && PLACE.code.test(words) && !FIGURE.events.test(words.replace(/\bcas(e|o)?\b/, ''))
    );
  return ROW.identifier.test(words) || isPadded(column);
}

/** Whether the column holds ages or sexes. Figures may be named by them too, as `cases_age_65` and `Age 0-4` are. */
export function holdsTrait(column: Column, columns: readonly Column[]): boolean {
  if (column.numberShare < NUMBER_SHARE) {
    const labels = column.sample(200).map(({ text }) => text);
    // The two numbers of a time of day would pass for a band of ages.
    if (traitOf(column.name) === undefined && labels.some((label) => /^\d\d?:[0-5]\d/.test(label))) return false;
    return traitIn(column.name, labels) !== undefined;
  }
  if (traitOf(column.name) === undefined || isTotalLabel(column.name, column.name)) return false;
  const isBand = ({ name, words }: Column): boolean => traitOf(name) === 'age' && /\d/.test(words);
  return (
    column.filled.length > 0 && !speaksOfFigure(column.words) && !(isBand(column) && columns.filter(isBand).length > 1)
  );
}

/** Short or recurring words among numbers, such as `NN`, stand for a figure that is lacking. */
function wordsAmongNumbers(column: Column): Value[] {
  const texts = column.filled.filter(({ text, plain }) => Number.isNaN(plain) && !/\d/.test(text));
  const areMarks = texts.length <= 3 && texts.every(({ text, rows }) => text.length <= 3 || rows >= 3);
  return areMarks && column.filled.length > texts.length + 2 ? texts : [];
}

/** The share of its rows that hold a number, of those that hold no mark. */
export function figureShareOf(column: Column): number {
  const rows = column.filledRows;
  return (column.numberShare * rows) / (rows - sumOf(wordsAmongNumbers(column), (value) => value.rows));
}

/** Those of the columns whose numbers are figures. */
export function figuresAmong({ profile, constraints }: Settled, columns: readonly Column[]): Column[] {
  const { header } = profile;
  const setAside = storedTexts(constraints.recalled, 'ignore');
  // Of two columns with one name neither can be chosen, which need not stop a table that has its cases elsewhere.
  const hasOwnCases = columns.some(
    (one) => FIGURE.cases.test(one.words) && one.numberShare > 0.5 && !header.isRepeated(one.index),
  );
  return columns.filter((column) => {
    const { words, name, index } = column;
    const isNamed = speaksOfFigure(words);
    if (
      !(figureShareOf(column) >= (isNamed ? 0.5 : NUMBER_SHARE)) ||
      setAside.includes(name) ||
      (hasOwnCases && header.isRepeated(index))
    )
      return false;
    const isGeneric = FIGURE.generic.test(words);
    const evidence: Evidence = {
      'figures.numbers': true,
      'name.identifier': isIdentifier(column),
      'name.trait': holdsTrait(column, columns),
      'name.calendar':
        (TIME.calendar.test(words) && !isGeneric) ||
        (TIME.date.test(words) && column.sample(5).every(({ text }) => UNIX_TIME.test(text))),
      'name.aboutRow': (ROW.bookkeeping.test(words) && !isGeneric) || namesOnlyWhatIsMeasured(words),
      'name.coordinate': PLACE.coordinate.test(words) && (words !== 'y' || header.has('x')),
    };
    return scoreOf(evidence) > 0;
  });
}

/** The columns of small numbers that are labels and no figures, as a 1 for "imported" or a serotype is. */
export function codesAmong(
  { profile, options, constraints }: Settled,
  figures: readonly Column[],
  measured: readonly Column[],
): Column[] {
  const coded = figures.filter(({ filled, filledRows, words }) => {
    const form = speaksOfFigure(words) ? /^[01]$/ : /^\d\d?$/;
    return (
      filled.length > 1 &&
      filled.length <= MAX_CODES &&
      filledRows >= ROWS_PER_CODE * filled.length &&
      filled.every(({ text }) => form.test(text))
    );
  });
  if (coded.length === 0 || coded.length === figures.length || constraints.recalled || options.repeats) return [];
  const rows = profile.compared.by(
    ...profile.columns.filter((column) => !figures.includes(column) && !measured.includes(column)),
  );
  const areUnique = (columns: readonly Column[]): boolean => rows.by(...columns).repeats === 0;
  const areNeeded = rows.repeats >= LEAST_REPEATS * rows.size && coded.length <= MAX_CODES && areUnique(coded);
  // Its rows of running totals have spans of their own, and so do not repeat the others.
  const marksRunningTotals = ({ words }: Column): boolean =>
    FIGURE.cumulative.test(words) && /\b(is|part|flag|series)\b/.test(words);
  return coded.reduce((kept, column) => {
    const others = kept.filter((other) => other !== column);
    return !marksRunningTotals(column) && (!areNeeded || areUnique(others)) ? others : kept;
  }, coded);
}

const negativesOf = ({ values }: Column): Value[] =>
  values.filter((value) => value.text.startsWith('-') && numberIn(value) < 0);

function marksIn(column: Column): Value[] {
  const { values } = column;
  const negatives = negativesOf(column);
  const nines = values.filter(({ text }) => /^9{4,}([.,]0+)?$/.test(text));
  const isApart = (value: Value): boolean =>
    value.rows > 1 && values.every((other) => nines.includes(other) || !(2 * numberIn(other) > numberIn(value)));
  return [
    ...values.filter(({ text, plain }) => Number.isNaN(plain) && (isMark(text) || isWithheld(text)) && !isBlank(text)),
    ...wordsAmongNumbers(column),
    ...nines.filter(isApart),
    ...(negatives.every(({ text }) => SENTINEL.test(text)) && !FIGURE.change.test(column.words)
      ? negatives.filter(({ text, rows }) => rows > 2 || text[1] === '9')
      : []),
  ];
}

/** Reads marks such as `X` and `n/a` as blank, and a code such as -999 too. */
export function marksAmong({ options, constraints }: Settled, columns: readonly Column[]): Finding {
  const marks = new Set(columns.flatMap(marksIn).map(({ text }) => text));
  const having = columns.filter((column) => negativesOf(column).length > 0);
  const negatives = having.flatMap(negativesOf);
  const [code, other] = new Set(negatives.map(numberIn));
  const text = negatives[0]?.text ?? '';
  const isLone =
    Number.isInteger(code) &&
    other === undefined &&
    sumOf(negatives, ({ rows }) => rows) > 1 &&
    !having.some(({ words }) => FIGURE.change.test(words));
  const isOpen = isLone && !marks.has(text) && !options.blank.includes(text);
  // Corrections of -1 are rarer than counts of 1, so the only negative number is a code where its twin never occurs.
  const hasTwin = isOpen && having.some(({ filled }) => filled.some((value) => numberIn(value) === -code!));
  if (isOpen && !hasTwin) marks.add(text);
  const unnamed = [...marks].filter((mark) => !constraints.given.blank.includes(mark));
  const withheld = unnamed.some(isWithheld) ? ', so sums are too low by the small counts that were withheld' : '';
  const blanked = `${listSome(unnamed.map(quote))} ${unnamed.length > 1 ? 'were' : 'was'} read as a figure not reported${withheld}`;
  const corrected = `${quote(text)} is the only negative figure, and was read as a correction`;
  return {
    adds: { blank: unnamed },
    warnings: [
      ...(hasTwin
        ? [
            noteWithAdvice(
              'negative-kept',
              { text },
              corrected,
              `; if it means that nothing was reported, pass --blank=${text}`,
            ),
          ]
        : []),
      ...(unnamed.length > 0 ? [noteOf('marks-blank', { marks: unnamed.slice(0, 100) }, blanked)] : []),
    ],
  };
}
