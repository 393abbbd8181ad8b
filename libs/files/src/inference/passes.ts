// A table in no built-in layout is passed over twice. The first pass profiles it, and the second reads it by flags.
import { FileError, type Reading } from '@epistream/model';
import { DoubtError } from '../doubt';
import type { Figures, RowReader } from '../layouts/layout';
import { FIGURE_FLAGS, figureColumnOf, rowKeeper } from '../long-table/columns';
import { figuresOf } from '../long-table/figures';
import { LongTableReader } from '../long-table/reader';
import { DATE_ORDERS, DECIMAL_MARKS, type DecimalMark } from '../options';
import { Reread } from '../table/convention';
import type { Table } from '../table/table';
import { quote } from '../wording';
import { withSchema } from './describe';
import { Draft } from './draft';
import { inferColumns, type Plan } from './infer';
import { Meanings } from './meanings';
import { findPlaceSums } from './place-sums';
import { Profile } from './profile';
import { recall, storedTexts } from './recall';
import { summarise } from './summary';
import { findTotals } from './totals';

const MAX_CONSTANT_LENGTH = 100;
const GROUPED = /^[1-9]\d{0,2}[.,]\d{3}$/;

function refuseDoubts({ doubts, header }: Draft): void {
  const blocking = doubts.filter((doubt) => doubt.blocking);
  if (blocking.length > 0) throw new DoubtError(blocking, { line: header.line });
}

function profilingPass(table: Table): RowReader {
  const { header, row, state } = table;
  const premises = recall(state, header);
  state.dateOrder.habit = DATE_ORDERS.find((order) => storedTexts(premises.recalled, 'date-order').includes(order));
  state.decimalMark.habit = DECIMAL_MARKS.find((mark) => storedTexts(premises.recalled, 'decimal').includes(mark));
  const profile = new Profile(header, row);
  const isKept = rowKeeper(table, premises.options.keep);
  return {
    read() {
      if (isKept()) profile.add();
    },
    finish() {
      const draft = new Draft(header, profile, premises);
      if (profile.rows === 0 && draft.options.keep.length === 0) {
        throw new FileError('there are no figures under the header', { line: header.line });
      }
      state.findings = draft;
      const plan = inferColumns(draft, table);
      refuseDoubts(draft);
      profile.release();
      state.options = draft.options;
      state.openNextPass = (next) => readingPass(next, draft, plan);
      throw new Reread();
    },
  };
}

/** Another column may have settled the decimal mark in a way that makes fractions of a count's thousands. */
function askIfGrouped(draft: Draft, { figures }: Plan, fractional: readonly string[], mark: DecimalMark): void {
  if (draft.given.decimal !== undefined) return;
  for (const { name, column, isCount } of figures) {
    if (!isCount || !fractional.includes(name)) continue;
    const { filled } = draft.profile.columns.find(({ index }) => index === column)!;
    const marked = filled.filter(({ text }) => /[.,]/.test(text));
    if (marked.length === 0 || !marked.every(({ text }) => GROUPED.test(text))) continue;
    const cause = `${quote(marked[0]!.text)} in ${quote(name)} looks like thousands, but the file has the decimal ${mark} elsewhere`;
    return draft.ask(`${cause}; write it without the mark`, [
      { label: 'it is a fraction', flags: { decimal: [mark] } },
    ]);
  }
}

function readingOf(draft: Draft, figures: Figures, fractional: readonly string[], fileName = ''): Reading {
  const { header, given, recalled, options } = draft;
  const named = FIGURE_FLAGS.flatMap((flag) => given[flag]).map((text) => figureColumnOf(text, header));
  const period = given.period !== undefined || draft.isLiteral ? ['period'] : [];
  const constants = (draft.isPrivate ? [] : draft.columns('ignored'))
    .filter(({ values }) => values.length === 1 && values[0]!.text.length <= MAX_CONSTANT_LENGTH)
    .map(({ name, values }) => [name, values[0]!.text] as const);
  return {
    header: header.names,
    flags: draft.flags,
    summary: summarise(options, figures),
    file: fileName,
    chosen: [...new Set([...(recalled?.chosen ?? []), ...named, ...period])],
    fractional: [...new Set([...(recalled?.fractional ?? []), ...fractional])],
    constants: Object.fromEntries(constants),
  };
}

async function readingPass(table: Table, draft: Draft, plan: Plan): Promise<RowReader> {
  const { state, warnings } = table;
  const reader = await LongTableReader.open(table, plan);
  return {
    read: () => reader.read(),
    finish() {
      reader.settle();
      if (findTotals(draft, reader.cells)) {
        state.options = draft.options;
        throw new Reread();
      }
      const percentages = new Set(plan.figures.filter(({ isPercent }) => isPercent).map(({ name }) => name));
      const stored = state.outline?.metrics ?? [];
      const { isSpread } = reader.cells;
      const meanings = new Meanings(draft, reader.cells, { stored, isSpread, isRolling: plan.isRolling, percentages });
      const quantities = meanings.settle();
      findPlaceSums(draft, reader.cells, quantities[0]);
      askIfGrouped(draft, plan, meanings.fractional(), state.decimalMark.choice);
      if (state.dateOrder.settled) draft.set('date-order', state.dateOrder.choice);
      if (state.decimalMark.settled && state.decimalMark.choice === 'comma') draft.set('decimal', 'comma');
      refuseDoubts(draft);
      state.options = draft.options;
      for (const warning of draft.warnings) warnings.add(warning);
      const figures = withSchema(draft, reader.cells, figuresOf(table, reader.cells, quantities));
      return { ...figures, reading: readingOf(draft, figures, meanings.fractional(), state.fileNames[0]) };
    },
  };
}

export function openLongTable(table: Table): RowReader | Promise<RowReader> {
  return table.state.openNextPass?.(table) ?? profilingPass(table);
}
