// A line list has a row for each case. Its rows are counted, and none of them is ever shown.
import { quote } from '../wording';
import type { Draft } from './draft';
import { holdsTrait, isIdentifier } from './figure-columns';
import type { ColumnProfile } from './profile';
import type { RowGroups } from './row-groups';
import { CASE_STATUS, FIGURE, ROW, wordsOf } from './vocabulary';

export const COUNT_ROWS = { label: 'each row is one case', flags: { 'count-rows': ['true'] } };
const MAX_STATUSES = 12;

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
  const cause = failed ? `${quote(failed.name)} holds no plain numbers` : 'no column holds figures';
  draft.ask(`${cause}, and the rows do not look like a list of cases`, [COUNT_ROWS]);
}

/** Whether the table's numbers may describe people, as a weight or a 1 for "died" does, and count nobody. */
export function mayListCases(draft: Draft, figures: readonly ColumnProfile[], rows: RowGroups): boolean {
  const countsCases = ({ words, filled }: ColumnProfile): boolean =>
    [FIGURE.count, FIGURE.generic, FIGURE.rate].some((pattern) => pattern.test(words)) &&
    filled.some(({ text }) => !/^[01]$/.test(text));
  if (rows.repeats === 0 || figures.some(countsCases)) return false;
  const { free } = draft;
  const hasExactAges = free.some(
    (column) => holdsTrait(column, free) && column.numberShare > 0.9 && column.filled.length > 20,
  );
  return hasExactAges || free.some((column) => hasRowForEach(draft, column));
}
