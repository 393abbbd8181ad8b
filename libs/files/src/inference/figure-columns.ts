// Which columns hold figures, and whether the table has any or lists cases.
import { listSome } from '@epistream/model';
import { explainPlaces, isTotalLabel, sumKindOf, traitOf } from '@epistream/places';
import { FIGURE_FLAGS, figureColumnOf } from '../long-table/columns';
import { UNIX_TIME } from '../table/date-text';
import { quote } from '../wording';
import type { Draft } from './draft';
import type { ColumnProfile, Value } from './profile';
import { storedFigures, storedTexts } from './recall';
import { FIGURE, namesPopulation, PLACE, ROW, TIME } from './vocabulary';

/** A column with more text than this among its numbers holds figures only if its name says so. */
const NUMBER_SHARE = 0.9;
const SERIAL_NAME = /^(column 1|unnamed 0|index|no|nr)$|\b(case|patient|record|row) (no|number)$|\b(nr|\w*nummer)$/;
const NUMBER_NAME = /^((n|no|num|numero|de|du|del|do|cas|caso)\b ?)+$/;
const LEAST_NUMBERED_ROWS = 20;

/** A column of figures, under the name that its metric gets. */
export interface Figure {
  readonly name: string;
  readonly column: ColumnProfile;
}

export function isNamedAsFigure({ words }: ColumnProfile): boolean {
  const { count, generic, rate, incidence, level, average, fresh, cumulative } = FIGURE;
  return [count, generic, rate, incidence, level, average, fresh, cumulative].some((pattern) => pattern.test(words));
}

/** Whether it goes up by one from each row to the next, as no figure does for long. */
function numbersRows({ values, filledRows }: ColumnProfile): boolean {
  const first = Number(values[0]?.text);
  const areOwn = values.length >= LEAST_NUMBERED_ROWS && values.length === filledRows;
  return areOwn && values.every(({ text }, i) => Number(text) === first + i);
}

/** Whether its numbers are all as long as each other, and padded with zeros to be so. */
function isPadded({ filled }: ColumnProfile): boolean {
  const isAsLong = ({ text }: Value): boolean => text.length === filled[0]!.text.length;
  return filled.some(({ text }) => /^0\d{2,}$/.test(text)) && filled.every(isAsLong);
}

export function isIdentifier(column: ColumnProfile): boolean {
  const { words } = column;
  if (isPadded(column) && !isNamedAsFigure(column)) return true;
  if (SERIAL_NAME.test(words) || (NUMBER_NAME.test(words) && numbersRows(column))) return true;
  return ROW.identifier.test(words) && (PLACE.code.test(words) || !isNamedAsFigure(column));
}

/** Whether the column holds ages or sexes. Figures may be named by them too, as `cases_age_65` and `Age 0-4` are. */
export function holdsTrait(column: ColumnProfile, columns: readonly ColumnProfile[]): boolean {
  if (traitOf(column.name) === undefined) return false;
  if (column.numberShare < NUMBER_SHARE) return true;
  const isBand = ({ name, words }: ColumnProfile): boolean => traitOf(name) === 'age' && /\d/.test(words);
  if (isTotalLabel(column.name, column.name)) return false;
  return column.filled.length > 0 && !isNamedAsFigure(column) && !(isBand(column) && columns.filter(isBand).length > 1);
}

/** The figures that flags name, and then those that the earlier file had. */
export function namedFigures(draft: Draft): Figure[] {
  const { header, given, recalled, options } = draft;
  if (options.across !== undefined || options['count-rows']) return [];
  const own = FIGURE_FLAGS.flatMap((flag) => given[flag]).map((text) => figureColumnOf(text, header));
  const stored = draft.isLiteral ? [] : storedFigures(recalled, header);
  const gone = stored.filter((name) => !header.has(name));
  if (gone.length > 0) draft.warn(`the file no longer has ${listSome(gone.map(quote))}, whose figures now end`);
  const figures: Figure[] = [];
  for (const name of [
    ...own,
    ...stored.filter((name) => header.has(name) && draft.free.includes(draft.column(name))),
  ]) {
    const column = draft.column(name);
    if (!figures.some((figure) => figure.column === column)) figures.push({ name, column });
  }
  return figures;
}

/** Those of the columns whose numbers are figures. A population among them becomes an attribute. */
export function numericColumns(draft: Draft, columns: readonly ColumnProfile[]): ColumnProfile[] {
  const setAside = storedTexts(draft.recalled, 'ignore');
  const isRepeated = ({ index }: ColumnProfile): boolean => draft.header.isRepeated(index);
  // Of two columns with one name neither can be chosen, which need not stop a table that has its cases elsewhere.
  const hasOwnCases = columns.some((one) => !isRepeated(one) && one.numberShare > 0.5 && FIGURE.cases.test(one.words));
  return columns.filter((column) => {
    const { words, name, numberShare } = column;
    if (hasOwnCases && isRepeated(column)) return false;
    if (!(numberShare >= (isNamedAsFigure(column) ? 0.5 : NUMBER_SHARE)) || setAside.includes(name)) return false;
    if (
      isIdentifier(column) ||
      holdsTrait(column, columns) ||
      (TIME.calendar.test(words) && !FIGURE.generic.test(words))
    )
      return false;
    // Some publishers write a date as the seconds since 1970.
    if (TIME.date.test(words) && column.sample(5).every(({ text }) => UNIX_TIME.test(text))) return false;
    if (ROW.bookkeeping.test(words) && !FIGURE.generic.test(words)) return false;
    const isLoneY = words === 'y' && !draft.header.has('x');
    if ((PLACE.coordinate.test(words) && !isLoneY) || (ROW.measured.test(words) && !isNamedAsFigure(column)))
      return false;
    if (!namesPopulation(name)) return true;
    draft.assign(column, 'attribute', 'a population');
    return false;
  });
}

/** The columns that are named by places, in a table that has one for each. */
export function placedColumns(columns: readonly ColumnProfile[]): ColumnProfile[] {
  const named = columns.filter((column) => sumKindOf(column.name) !== undefined || !FIGURE.count.test(column.words));
  const parts = named.filter(({ name }) => sumKindOf(name) === undefined);
  if (parts.length < 2 || named.length < columns.length / 2) return [];
  const { share, level, form } = explainPlaces(parts.map(({ name }) => name));
  return level !== undefined && share >= 0.7 && (form === 'name' || parts.length >= 4) ? named : [];
}

/** The columns of a table that has one for each place, where a name such as `New York City` could pass for one of codes. */
export function headedByPlaces(columns: readonly ColumnProfile[]): ColumnProfile[] {
  const numeric = columns.filter(({ numberShare }) => numberShare >= NUMBER_SHARE);
  if (!numeric.some(({ words }) => PLACE.any.test(words))) return [];
  return placedColumns(numeric).filter((column) => !isIdentifier(column));
}
