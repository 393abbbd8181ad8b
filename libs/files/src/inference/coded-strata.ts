// Finds the columns of small numbers that are labels and no figures, as a 1 for "imported" or a serotype is.
import type { Draft } from './draft';
import { isNamedAsFigure } from './figure-columns';
import type { ColumnProfile } from './profile';
import { RowGroups } from './row-groups';
import { FIGURE } from './vocabulary';

const MAX_CODES = 12;
const ROWS_PER_CODE = 4;
/** A figure too may tell a few corrected rows apart. */
const LEAST_REPEATS = 0.05;

function mayHoldCodes(column: ColumnProfile): boolean {
  const { filled } = column;
  if (filled.length < 2 || filled.length > MAX_CODES || column.filledRows < ROWS_PER_CODE * filled.length) return false;
  const form = isNamedAsFigure(column) ? /^[01]$/ : /^\d\d?$/;
  return filled.every(({ text }) => form.test(text));
}

/** Its rows of running totals have spans of their own, and so do not repeat the others. */
const marksRunningTotals = (column: ColumnProfile): boolean =>
  FIGURE.cumulative.test(column.words) && /\b(is|part|flag|series)\b/.test(column.words);

/** Makes strata of those that the rows need to be unique, and returns the other columns. */
export function withoutCodedStrata(draft: Draft, numeric: readonly ColumnProfile[]): ColumnProfile[] {
  const { profile, options, recalled } = draft;
  const coded = numeric.filter(mayHoldCodes);
  if (coded.length === 0 || coded.length === numeric.length || recalled || options.repeats) return [...numeric];
  const figures = [...numeric, ...draft.columns('attribute')];
  const rows = RowGroups.of(
    profile,
    profile.columns.filter((column) => !figures.includes(column)),
  );
  const areUnique = (columns: readonly ColumnProfile[]): boolean => rows.splitBy(...columns).repeats === 0;
  const areNeeded = rows.repeats >= LEAST_REPEATS * profile.heldRows && areUnique(coded);
  const needed = coded.reduce((kept, column) => {
    const others = kept.filter((other) => other !== column);
    return !marksRunningTotals(column) && (!areNeeded || areUnique(others)) ? others : kept;
  }, coded);
  for (const column of needed) draft.assign(column, 'stratum', 'its codes tell apart the rows of one place and date');
  return numeric.filter((column) => !needed.includes(column));
}
