// Which columns speak of time, and which of them date the figures.
import { type Doubt, listSome } from '@epistream/model';
import { traitOf } from '@epistream/places';
import { maybeSeason, parseTimePart, type TimePart } from '../long-table/calendar';
import { commonest } from '../table/spacing';
import { quote } from '../wording';
import type { Draft } from './draft';
import type { ColumnProfile } from './profile';
import { RowGroups } from './row-groups';
import { FIGURE, periodNamedIn, TIME, VERSION, wordsOf } from './vocabulary';

export type TimeKind = Exclude<TimePart['kind'], 'number'> | 'day-number';

const SAMPLED = 200;
/** The reader refuses the rest, by their lines. */
const LEAST_SHARE = 0.6;
const LABELS: readonly (TimeKind | undefined)[] = ['week', 'month', 'numbered', 'quarter', 'range'];

function bareNumberKind({ words }: ColumnProfile): TimeKind | undefined {
  if (TIME.dayOfMonth.test(words) && !TIME.month.test(words.replace(/ of month$/, ''))) return 'day-number';
  if (TIME.ofWeek.test(words)) return undefined;
  return TIME.week.test(words) ? 'week-number' : TIME.month.test(words) ? 'month-number' : undefined;
}

/** What the column says of time. Digits alone could be figures, so there the name must speak of time too. */
export function timeKindOf(column: ColumnProfile): TimeKind | undefined {
  const { words } = column;
  const parts = column.timeParts(SAMPLED);
  if (parts.length === 0) return undefined;
  const { key: kind, share } = commonest(parts.map((part) => part?.kind));
  if (kind === undefined || share < LEAST_SHARE || traitOf(column.name) === 'age') return undefined;
  const isSeason = parts.every((part) => part && maybeSeason(part));
  if (isSeason && (TIME.season.test(words) || (TIME.year.test(words) && !TIME.week.test(words) && parts.length > 1))) {
    return 'season';
  }
  if (
    kind !== 'number' &&
    column.sample(SAMPLED).some(({ text }) => !/^\d+([.,]0+|)$/.test(text) && !/^\d{5}[.,]/.test(text))
  ) {
    return kind;
  }
  if (kind === 'year' && share === 1 && TIME.year.test(words) && !FIGURE.events.test(words)) return kind;
  const isFigure = [FIGURE.count, FIGURE.rate, FIGURE.level, FIGURE.incidence].some((pattern) => pattern.test(words));
  if (isFigure && !TIME.calendar.test(words)) return undefined;
  if (kind === 'number') return bareNumberKind(column);
  if (kind === 'year') return TIME.year.test(words) || TIME.plainDate.test(words) ? kind : undefined;
  const isNamed = [TIME.date, TIME.week, TIME.month, TIME.year, VERSION.certain].some((pattern) => pattern.test(words));
  return isNamed || (kind === 'day' && share === 1 && column.filled[0]!.text.length === 8) ? kind : undefined;
}

/** The columns whose names are dates, weeks or months, in a table that has one for each. */
export function datedColumns(columns: readonly ColumnProfile[]): ColumnProfile[] {
  return columns.filter(({ name }) => parseTimePart(name) !== undefined);
}

/** Whether the heading is a year or a season, whose weeks or months may run down the rows. */
export function namesYear(name: string): boolean {
  const part = parseTimePart(name);
  return part !== undefined && (part.kind === 'year' || maybeSeason(part));
}

function periodNamed(text: string): 'week' | 'month' | undefined {
  const words = wordsOf(text);
  return /\d/.test(words) ? undefined : periodNamedIn(words);
}

const holdsPeriods = ({ filled }: ColumnProfile): boolean =>
  filled.length > 0 && filled.every(({ text }) => periodNamed(text));

const sharedWords = (a: ColumnProfile, b: ColumnProfile): number =>
  a.words.split(' ').filter((word) => b.words.split(' ').includes(word)).length;

/** The free columns of time, by their kinds. */
export class TimeColumns {
  readonly kinds = new Map<ColumnProfile, TimeKind>();

  constructor(private readonly draft: Draft) {
    for (const column of draft.free) {
      const kind = timeKindOf(column);
      if (kind !== undefined) this.kinds.set(column, kind);
    }
    this.takeNumberedPeriods();
  }

  /** A column such as `time` may number weeks in some rows and months in others, as a column of units says. */
  private takeNumberedPeriods(): void {
    const { draft } = this;
    const numbers = draft.free.find(
      (column) => TIME.period.test(column.words) && column.timeParts(SAMPLED).every((part) => part?.kind === 'number'),
    );
    const units = numbers && draft.profile.columns.find(holdsPeriods);
    if (!units || this.of('day', 'week-number', 'month-number', ...LABELS).length > 0) return;
    const period = periodNamed(units.filled[0]!.text)!;
    this.kinds.set(numbers, `${period}-number`);
    if (draft.options.period === undefined) draft.set('period', period);
    if (units.filled.length === 1) return;
    draft.ask(
      `${quote(units.name)} names several periods, and a table has one`,
      units.filled.map(({ text, rows }) => ({ label: `${rows} rows`, flags: { keep: [`${units.name}=${text}`] } })),
    );
  }

  /** Those that have no part yet. Names that speak only of the calendar come first. */
  of(...kinds: readonly (TimeKind | undefined)[]): ColumnProfile[] {
    const rank = ({ words }: ColumnProfile): number => Number(!TIME.calendar.test(words));
    const found = this.draft.free.filter((column) => this.kinds.has(column) && kinds.includes(this.kinds.get(column)));
    return found.sort((a, b) => rank(a) - rank(b));
  }

  /** The ways to name each row's week, month or year without a date, the finest first. */
  labels(): ColumnProfile[][] {
    const withYear = (column: ColumnProfile, ...kinds: TimeKind[]): ColumnProfile[][] => {
      const [year] = kinds.flatMap((kind) =>
        this.of(kind).sort((a, b) => sharedWords(b, column) - sharedWords(a, column)),
      );
      return year === undefined ? [] : [[year, column]];
    };
    const [day] = this.of('day-number');
    const months = this.of('month-number').flatMap((month) => withYear(month, 'year'));
    const own = this.of(...LABELS).map((column) => [column]);
    const isWeekly = ([column]: ColumnProfile[]): boolean =>
      this.kinds.get(column!) === 'week' || TIME.week.test(column!.words);
    return [
      ...(day === undefined ? [] : months.map((columns) => [...columns, day])),
      ...own.filter(isWeekly),
      ...this.of('week-number').flatMap((week) => withYear(week, 'year', 'season')),
      ...own.filter((columns) => !isWeekly(columns)),
      ...months,
    ];
  }

  /** A column such as `as_of` is one of vintages, unless the table has no other dates. */
  takeVersion(): void {
    const { draft } = this;
    if (draft.options['version-column'] !== undefined || draft.isLiteral) return;
    const column = this.of('day', 'week', 'numbered').find(
      (column) => VERSION.certain.test(column.words) && !draft.wasRecalled(column),
    );
    const hasOtherDates = this.kinds.size > 1 || draft.options.across === 'dates' || draft.columns('date').length > 0;
    if (column && hasOtherDates) draft.assign(column, 'version', 'the day on which each row was published');
  }

  /** The columns that date the figures. Where several could, it asks, and goes on with the first. */
  choose(isLineList: boolean): ColumnProfile[] {
    const labels = this.labels();
    const varies = (columns: readonly ColumnProfile[]): boolean => columns.some(({ filled }) => filled.length > 1);
    const years = this.of('year').map((column) => [column]);
    let days = this.of('day');
    const prefer = (holds: (column: ColumnProfile) => boolean, hasOthers: boolean): void => {
      if (days.some(holds) || hasOthers) days = days.filter(holds);
    };
    prefer((column) => varies([column]), [...labels, ...years].some(varies));
    if (!isLineList) {
      prefer(({ words }) => !VERSION.possible.test(words), labels.length > 0);
      const start = days.find(({ words }) => TIME.start.test(words) && !TIME.end.test(words));
      const end = days.find(({ words }) => TIME.end.test(words) && !TIME.start.test(words));
      if (start && end) return [start, end];
    }
    if (days.length === 0) return labels[0] ?? years[0] ?? [];
    const [first] = days.toSorted(
      (a, b) => Number(TIME.plainDate.test(b.words)) - Number(TIME.plainDate.test(a.words)),
    );
    const isTwin = (column: ColumnProfile): boolean => this.areTwins(first!, column) && this.areAlike(first!, column);
    if (days.length > 1 && (isLineList || !days.every(isTwin))) this.askWhich(days, isLineList);
    return [first!];
  }

  private areTwins(a: ColumnProfile, b: ColumnProfile): boolean {
    const { profile } = this.draft;
    return RowGroups.of(profile, [a]).determines(b) && RowGroups.of(profile, [b]).determines(a);
  }

  /** Of two columns that run in step, the first is taken only if its name leaves no doubt. */
  private areAlike(first: ColumnProfile, other: ColumnProfile): boolean {
    return first === other || TIME.plainDate.test(first.words) || TIME.week.test(first.words);
  }

  private askWhich(days: readonly ColumnProfile[], isLineList: boolean): void {
    const { draft } = this;
    const choices: Doubt['choices'] = days.map((column) => {
      const filled = Math.floor((100 * column.filledRows) / draft.profile.rows);
      return { label: `filled in ${filled}% of the rows`, flags: { 'date-column': [column.name] } };
    });
    const what = isLineList ? 'the day on which a case is counted' : "a figure's date";
    draft.ask(`${listSome(days.map(({ name }) => quote(name))).replaceAll('; ', ' or ')} could be ${what}`, choices);
  }
}
