// The steps of inference that need only the profile, in their order. What the figures mean is settled once they are read.
import { FileError, fold, InputError, listSome, metricNameFault, ROLE_FLAGS } from '@epistream/model';
import { sumKindOf } from '@epistream/places';
import { selectMetrics } from '../layouts/selection';
import { parseTimePart } from '../long-table/calendar';
import { FIGURE_FLAGS, figureColumnOf, splitCondition } from '../long-table/columns';
import { type ColumnPlan, EACH_ROW, type FigureColumn } from '../long-table/reader';
import { FOOTNOTE } from '../table/numbers';
import type { Table } from '../table/table';
import { quote } from '../wording';
import { withoutCodedStrata } from './coded-strata';
import type { Draft } from './draft';
import {
  type Figure,
  headedByPlaces,
  isNamedAsFigure,
  namedFigures,
  numericColumns,
  placedColumns,
} from './figure-columns';
import { askForStatus, askIfRowsAreCases, askIfCasesAreListed, countsCases, mayListCases } from './line-list';
import { blankOutMarks } from './marks';
import { Periods } from './periods';
import { PlaceColumns } from './place-columns';
import { type ColumnProfile, isBlank } from './profile';
import { storedFigures } from './recall';
import { RowGroups } from './row-groups';
import { Strata } from './strata';
import { datedColumns, namesYear, TimeColumns } from './time-columns';
import { FIGURE, PLACE, wordsOf } from './vocabulary';

const COMMA = 0x2c;
const RELEASED_DATE_NAMES = ['date', 'day'];
const NAMED_ROLES = ['date', 'location', 'code', 'continent', 'version', 'stratum', 'attribute', 'ignored'] as const;
/** The metric of a table that has no column of figures to name it by. */
const UNNAMED = { lineList: 'cases', wide: 'value' };

export interface Plan extends ColumnPlan {
  readonly isRolling: boolean;
}

/** Gives the columns that options name their parts, and returns those that `--keep` names besides. */
function describeNamed(draft: Draft): ColumnProfile[] {
  for (const role of NAMED_ROLES) {
    const flag = ROLE_FLAGS[role];
    const reason = [draft.given[flag] ?? []].flat().length > 0 ? `named by --${flag}` : 'as in the earlier file';
    for (const column of draft.columns(role)) draft.describe(column, role, reason);
  }
  const kept = new Set<ColumnProfile>();
  for (const text of draft.options.keep) {
    const { column: index, value } = splitCondition('keep', text, draft.header);
    const column = draft.column(draft.header.names[index]!);
    if (draft.free.includes(column)) kept.add(column);
    if (draft.profile.rows === 0)
      throw new FileError(`no row has what --keep asks for: ${listSome(draft.options.keep.map(quote))}`);
    if (!column.values.some((other) => fold(other.text) === fold(value)))
      draft.warn(`--keep ${quote(text)} matched no row`);
  }
  for (const column of kept) draft.describe(column, 'filter', 'named by --keep');
  return [...kept];
}

/** The name of the one metric of a line list, or of a table with a column for each date or place. */
function soleName(draft: Draft, usual: string): string {
  const given = FIGURE_FLAGS.flatMap((flag) => draft.given[flag]).map((text) => figureColumnOf(text, draft.header));
  const [name, other] = new Set(given.length > 0 ? given : storedFigures(draft.recalled, draft.header));
  if (other === undefined) return name ?? usual;
  throw new InputError(
    `this table has one metric, and the flags give it two names: ${quote(name!)} and ${quote(other)}`,
  );
}

/** The columns of a table that has one for each date. */
function takeDatedColumns(draft: Draft, hasNamedFigures: boolean): ColumnProfile[] {
  const { across, 'count-rows': countsRows } = draft.options;
  const dated = datedColumns(draft.free).filter(({ numberShare }) => !(numberShare < 0.5));
  const isOpen =
    across === undefined && !hasNamedFigures && !countsRows && !draft.isLiteral && draft.recalled === undefined;
  const areNumbers = dated.every(({ name }) => /^\d\d?$/.test(name));
  if (across !== 'dates' && !(isOpen && dated.length >= (areNumbers ? 12 : 2))) return [];
  if (dated.length === 0)
    throw new FileError('no column is named by a date, a week or a month', { line: draft.header.line });
  draft.set('across', 'dates');
  for (const column of dated) draft.describe(column, 'read', 'the figures of one date');
  return dated;
}

/** The columns of a table that has one for each place. */
function takePlacedColumns(draft: Draft, numeric: readonly ColumnProfile[]): ColumnProfile[] {
  const { across } = draft.options;
  const placed =
    across === 'places' ? [...numeric] : across === undefined && !draft.recalled ? placedColumns(numeric) : [];
  if (placed.length > 0) draft.set('across', 'places');
  for (const column of placed) draft.describe(column, 'read', 'the figures of one place');
  return placed;
}

function settleTime(draft: Draft, times: TimeColumns, periods: Periods, dated: readonly ColumnProfile[]): void {
  const { header, options, isLiteral } = draft;
  const isLineList = options['count-rows'];
  let columns: readonly ColumnProfile[] = draft.columns('date');
  const isNamed = columns.length > 0;
  if (dated.length > 0) {
    const hasYears = dated.every(({ name }) => !parseTimePart(name)!.kind.endsWith('number'));
    if (!isNamed && !hasYears) columns = [...times.of('year'), ...times.of('season')].slice(0, 1);
    if (columns.length === 0 && !hasYears)
      throw new FileError('no column gives the year of these weeks or months', header.at(dated[0]!.index));
    const areYears = dated.every(({ name }) => namesYear(name));
    if (!isNamed && areYears) columns = times.of('week-number', 'month-number').slice(0, 1);
    const filled = dated.map(({ name }) => ({ text: name, line: header.line }));
    periods.ofHeadings({ name: 'the header', words: '', index: dated[0]!.index, filled }, columns[0]);
  } else {
    const usual = isLiteral ? RELEASED_DATE_NAMES.find((name) => header.has(name)) : undefined;
    if (!isNamed) columns = usual === undefined ? times.choose(isLineList) : [draft.column(usual)];
    if (columns.length === 0) {
      const found = listSome(header.names.filter(Boolean).map(quote), 8);
      throw new FileError(
        `no column holds dates, weeks or months; name one with --date-column. The columns are ${found}`,
        { line: header.line },
      );
    }
    columns = periods.ofColumns(columns, !isNamed || (columns.length === 1 && !draft.recalled && !draft.given.period));
  }
  const undated = columns[0]?.values.find(({ text }) => isBlank(text));
  if (undated && !isLineList && !isLiteral && options['stray-dates'] !== 'drop') {
    const areMost = columns.some(({ filledRows }) => filledRows <= draft.profile.rows / 2);
    // Merged cells leave such blanks, and leaving those rows out would lose most of the figures.
    if (areMost) throw new FileError('most rows have no date; repeat it in every row', { line: undated.line });
    draft.ask(`some rows have no date, first on line ${undated.line}`, [
      { label: 'leave them out', flags: { 'stray-dates': ['drop'] } },
    ]);
  }
  draft.set('date-column');
  for (const column of columns)
    draft.assign(column, 'date', isNamed ? 'named by --date-column' : 'it dates the figures');
}

/** Nothing says what kind a column that only a query mentions is, so it can be no more than an attribute. */
function attributesOf(draft: Draft, { state }: Table): ColumnPlan['attributes'] {
  const mentioned = state.alsoRead.filter(
    (name) =>
      draft.isLiteral &&
      !state.outline?.metrics.some((metric) => metric.name === name) &&
      draft.header.has(name) &&
      draft.free.includes(draft.column(name)),
  );
  const names = [...draft.options.attribute, ...mentioned];
  const fault = names.map(metricNameFault).find(Boolean);
  if (fault) throw new InputError(fault);
  return names.map((name) => ({ name, column: draft.header.find(name) }));
}

/** Names every other column in `--ignore`, so that the flags leave nothing to infer. */
function setAside(draft: Draft, times: TimeColumns): void {
  const lost = draft.free.filter(
    (column) =>
      isNamedAsFigure(column) && column.numberShare > 0 && !times.kinds.has(column) && !draft.wasRecalled(column),
  );
  const unread = lost.filter(({ name, words }) => !sumKindOf(name) && !PLACE.code.test(words));
  if (unread.length > 0 && !draft.isLiteral && !draft.options['count-rows'] && draft.options.metrics.length === 0) {
    draft.warn(`these columns were not read: ${listSome(unread.map(({ name }) => quote(name)))}`);
  }
  for (const column of draft.free) {
    if (PLACE.coordinate.test(column.words) && column.numberShare > 0.5)
      draft.describe(column, 'coordinate', 'it places a location on the map');
    else if (column.filledRows === 0) draft.describe(column, 'ignored', 'it is empty');
    else if (draft.header.isRepeated(column.index)) draft.describe(column, 'ignored', 'another column has its name');
    else
      draft.assign(
        column,
        'ignored',
        column.filled.length === 1 ? 'it has one value' : 'the rows are told apart without it',
      );
  }
}

/** Works out which part each column plays, and writes that into the draft as flags. */
export function inferColumns(draft: Draft, table: Table): Plan {
  const { state, row } = table;
  const kept = describeNamed(draft);
  let figures: Figure[] = namedFigures(draft);
  for (const { column } of figures) draft.describe(column, 'count', 'it holds figures');
  const dated = takeDatedColumns(draft, figures.length > 0);
  const times = new TimeColumns(draft);
  const isOpen = !draft.isLiteral && !draft.options['count-rows'];
  const undated = draft.free.filter((column) => !times.kinds.has(column));
  const mayBeWide = isOpen && dated.length === 0 && figures.length === 0;
  const places = new PlaceColumns(draft, times, mayBeWide ? headedByPlaces(undated) : []);
  const open = undated.filter((column) => !places.has(column));
  const numeric = isOpen ? numericColumns(draft, open) : [];
  const wide = dated.length > 0 ? dated : figures.length > 0 ? [] : takePlacedColumns(draft, numeric);
  if (wide.length > 0) {
    figures = wide.map((column) => ({ name: soleName(draft, UNNAMED.wide), column }));
  } else if (isOpen) {
    const offered = [
      ...figures,
      ...withoutCodedStrata(draft, numeric).map((column) => ({ name: column.name, column })),
    ];
    const names = offered.map(({ name }) => name);
    const selected = draft.options.metrics.length > 0 ? selectMetrics(table, names) : names;
    figures = offered.filter(({ name }) => selected.includes(name));
    for (const { column } of figures) draft.describe(column, 'count', 'it holds figures');
  }
  const hasAttributesOnly = draft.isLiteral && figures.length === 0 && !draft.options['count-rows'];
  const hasLostFigures = figures.length === 0 && !hasAttributesOnly && !draft.options['count-rows'];
  if (hasLostFigures) draft.set('count-rows', 'true');
  const isLineList = draft.options['count-rows'];
  draft.isPrivate = state.isPrivate = isLineList;

  places.choose(isLineList);
  if (!isLineList) times.takeVersion();
  const figureWords = wordsOf(figures.length === 1 ? figures[0]!.name : '');
  const periods = new Periods(draft, times, { state, continent: places.continent(), figureWords, isLineList });
  const hasDates = draft.columns('date').length > 0 || RELEASED_DATE_NAMES.some((name) => draft.header.has(name));
  if (!hasAttributesOnly || hasDates) settleTime(draft, times, periods, dated);

  const columns = figures.map(({ column }) => column);
  const keys = (['date', 'location', 'version', 'stratum'] as const).flatMap((role) => draft.columns(role));
  const rows = RowGroups.of(draft.profile, keys);
  if (hasLostFigures) askIfRowsAreCases(draft, rows);
  if (isLineList) askForStatus(draft);
  const isVouchedFor = draft.recalled !== undefined || FIGURE_FLAGS.some((flag) => draft.given[flag].length > 0);
  const isUnexplained =
    !isLineList && !isVouchedFor && !hasAttributesOnly && wide.length === 0 && !columns.some(countsCases);
  if (isUnexplained && mayListCases(draft, rows)) askIfCasesAreListed(draft, figures[0]!.name);
  const strata = new Strata(draft, times, places, columns, rows, isLineList ? [] : kept);
  if (!draft.isLiteral && !hasAttributesOnly) strata.takeNamed(isLineList);
  if (!draft.isPrivate && !hasAttributesOnly) strata.takeNeeded();
  if (isUnexplained && !draft.isPrivate && strata.areMostlyRepeats) askIfCasesAreListed(draft, figures[0]!.name);
  state.isPrivate = draft.isPrivate;
  if (!draft.isLiteral) blankOutMarks(draft, [...columns, ...draft.columns('attribute')]);
  const attributes = attributesOf(draft, table);
  setAside(draft, times);

  const planned = figures.map(({ name, column }): FigureColumn => ({
    name,
    column: column.index,
    isCount: !draft.isLiteral && (row.delimiter ?? COMMA) !== COMMA && countsPeople(wordsOf(name)),
    isPercent: !draft.isLiteral && column.sample(50).some(({ text }) => text.endsWith('%')),
    hasFootnotes: !draft.isLiteral && column.filled.some(({ text }) => FOOTNOTE.test(text)),
  }));
  const eachRow = (): FigureColumn => ({
    name: soleName(draft, UNNAMED.lineList),
    column: EACH_ROW,
    isCount: true,
    isPercent: false,
    hasFootnotes: false,
  });
  return {
    figures: isLineList ? [eachRow()] : planned,
    attributes,
    conflict: strata.conflict,
    isRolling: periods.isRolling,
  };
}

function countsPeople(words: string): boolean {
  const isOther = [FIGURE.rate, FIGURE.incidence, FIGURE.average].some((pattern) => pattern.test(words));
  return FIGURE.count.test(words) && !isOther;
}
