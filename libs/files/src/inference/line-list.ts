// A line list has a row for each case. Its rows are counted, and none of them is ever shown.
import { FileError } from '@epistream/model';
import { traitOf } from '@epistream/places';
import { quote } from '../wording';
import type { Draft } from './draft';
import { holdsTrait, isIdentifier } from './figure-columns';
import type { ColumnProfile } from './profile';
import type { RowGroups } from './row-groups';
import { CASE_STATUS, FIGURE, ROW, wordsOf } from './vocabulary';

const COUNT_ROWS = { label: 'each row is one case', flags: { 'count-rows': ['true'] } };
const RANGE = /^\d+ ?[-–] ?\d+$/;
const MAX_STATUSES = 12;
const MAX_AGE_BANDS = 20;

function isStatus(column: ColumnProfile): boolean {
  const { filled, words } = column;
  if (filled.length > MAX_STATUSES) return false;
  const known = filled.filter(({ text }) => CASE_STATUS.test(wordsOf(text))).length;
  return ROW.status.test(words) ? known > 0 || /class|clasif|case/.test(words) : known >= 2;
}

/** Suspected and discarded cases are rows too, so the user has to say which count. */
export function askForStatus(draft: Draft): void {
  for (const column of draft.free.filter((column) => isStatus(column) && !draft.wasRecalled(column))) {
    if (column.values.length < 2) continue;
    const byRows = column.filled.toSorted((a, b) => b.rows - a.rows);
    draft.ask(`${quote(column.name)} says whether a row is a case, and --keep may repeat`, [
      ...byRows.map(({ text, rows }) => ({ label: `${rows} rows`, flags: { keep: [`${column.name}=${text}`] } })),
      { label: 'count every row', flags: { ignore: [column.name] } },
    ]);
  }
}

function hasRowForEach(draft: Draft, column: ColumnProfile): boolean {
  return (
    isIdentifier(column) &&
    !/^(column 1|unnamed 0|index)$/.test(column.words) &&
    column.filled.length >= 0.9 * draft.profile.heldRows
  );
}

/** A table with no figures may only have lost them, as when they are written `12 cases`. */
export function askIfRowsAreCases(draft: Draft, rows: RowGroups): void {
  const { free } = draft;
  const failed = free.find(
    (column) =>
      (FIGURE.count.test(column.words) || FIGURE.generic.test(column.words)) &&
      !isIdentifier(column) &&
      !isStatus(column) &&
      column.filled.every(({ text }) => /\d/.test(text)) &&
      !column.timeParts(1)[0],
  );
  const isPersonal = free.some(
    (column) => hasRowForEach(draft, column) || isStatus(column) || holdsTrait(column, free),
  );
  if (failed === undefined && (rows.repeats > 0 || isPersonal)) return;
  if (failed?.filled[0] && !isPersonal && failed.filled.every(({ text }) => RANGE.test(text)))
    throw new FileError(`${quote(failed.name)} holds only ranges, and no figures`, { line: failed.filled[0].line });
  const cause = failed ? `${quote(failed.name)} holds no plain numbers` : 'no column holds figures';
  draft.ask(`${cause}, and the rows do not look like a list of cases`, [COUNT_ROWS]);
}

/** A number in a line list describes one person, as a weight or a 1 for "died" does. */
export function countsCases({ name, words, filled }: ColumnProfile): boolean {
  if (traitOf(name) !== undefined && !FIGURE.events.test(words)) return false;
  const { count, generic, rate, incidence, level } = FIGURE;
  const isNamed = [count, generic, rate, incidence, level].some((pattern) => pattern.test(words));
  return isNamed && filled.some(({ text }) => !/^[01]$/.test(text));
}

/** Whether rows of one place and date differ by an identifier or an exact age, or have a case status and a sex. */
export function mayListCases(draft: Draft, rows: RowGroups): boolean {
  const { free } = draft;
  const holdsExactAges = (column: ColumnProfile): boolean =>
    holdsTrait(column, free) && column.numberShare > 0.9 && column.filled.length > MAX_AGE_BANDS;
  const all = draft.profile.columns;
  if (all.some(isStatus) && free.some((column) => holdsTrait(column, free))) return true;
  return rows.repeats > 0 && free.some((column) => holdsExactAges(column) || hasRowForEach(draft, column));
}

export function askIfCasesAreListed(draft: Draft, figure: string): void {
  draft.isPrivate = true;
  draft.ask('the rows look like a list of cases, though some columns hold numbers', [
    COUNT_ROWS,
    { label: 'that column counts cases', flags: { count: [figure] } },
  ]);
}
