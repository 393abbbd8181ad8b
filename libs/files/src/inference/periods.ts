// What each row's dates cover: a day, a week of one system or the other, a month, or a span of their own.
import { type Continent, type Day, FileError, weekStart } from '@epistream/model';
import { parseTimePart, periodSpanned, type TimePart } from '../long-table/calendar';
import type { RowTime } from '../long-table/row-time';
import { WEEK_SYSTEMS, type WeekSystem } from '../options';
import { Reread } from '../table/convention';
import { Dates } from '../table/dates';
import { commonest, spacingOf } from '../table/spacing';
import type { ReadState } from '../table/table';
import { isEdgeOfWeek, weekHolding } from '../table/week-numbers';
import { quote } from '../wording';
import type { Draft } from './draft';
import { type ColumnProfile, isBlank } from './profile';
import { RowGroups } from './row-groups';
import { namesYear, timeKindOf, type TimeColumns } from './time-columns';
import { periodNamedIn, TIME } from './vocabulary';
import { chooseWeekSystem, type Numbered } from './week-system';

/** A week column is believed if it agrees with this share of the dates. */
const AGREEMENT = 0.7;
const ADJECTIVES = { day: 'daily', week: 'weekly', month: 'monthly', year: 'yearly' } as const;

type Period = keyof typeof ADJECTIVES;

/** A column of time, or the names of a table's columns where it has one for each date. */
export type TimeTexts = Pick<ColumnProfile, 'words' | 'name' | 'index'> & {
  readonly filled: readonly { readonly text: string; readonly line: number }[];
};

export interface PeriodContext {
  readonly state: ReadState;
  readonly continent: Continent | undefined;
  /** The names of the figures, which may say that they are weekly. */
  readonly figureWords: string;
  readonly isLineList: boolean;
}

const isMonday = (day: Day): boolean => weekStart(day, 'monday') === day;

/** Whether the dates are said to start or end weeks that are of neither system, as those that end on Fridays are. */
function marksOwnWeeks({ words }: ColumnProfile, days: readonly Day[]): boolean {
  const isEdge = (day: Day): boolean => WEEK_SYSTEMS.some((system) => isEdgeOfWeek(day, system));
  return (TIME.start.test(words) || TIME.end.test(words)) && spacingOf(days) === 'week' && !days.some(isEdge);
}

function numberedOf(parts: readonly (TimePart | undefined)[]): Numbered | undefined {
  const numbered = parts.findLast((part) => part && 'number' in part);
  const dated = parts.findLast((part) => part && 'year' in part && (part === numbered || part.kind === 'year'));
  if (numbered === undefined || !('number' in numbered)) return undefined;
  return { number: numbered.number, year: dated && 'year' in dated ? dated.year : undefined };
}

function periodOfAll(spans: readonly RowTime[]): Period | undefined {
  const periods = new Set(spans.map(({ first, last }) => periodSpanned(first, last)));
  return periods.size === 1 ? [...periods][0] : undefined;
}

/** Whether the spans are of one length, and move on by a day at a time. */
function slide(spans: readonly RowTime[]): boolean {
  const sorted = spans.toSorted((a, b) => a.first - b.first);
  const overlapping = sorted.filter(
    ({ first }, i) => i > 0 && first === sorted[i - 1]!.first + 1 && first <= sorted[i - 1]!.last,
  );
  return new Set(spans.map(({ first, last }) => last - first)).size === 1 && overlapping.length >= spans.length / 2;
}

/** `Nov-23` is a month among other months, and a day beside `Nov-24` and `Nov-25`. */
function refuseDaysWithoutYear({ filled }: TimeTexts, months: readonly Numbered[]): void {
  const { text, line } = filled[0]!;
  const distinct = (part: keyof Numbered): number => new Set(months.map((month) => month[part])).size;
  if (!/^\D+-\d\d$/.test(text) || distinct('number') > distinct('year')) return;
  throw new FileError(`${quote(text)} may be a month or a day; write the year in full`, { line });
}

/** Settles `--period`, `--week-system` and `--dated`. */
export class Periods {
  /** Each figure covers more days than lie between two of them, as a sum over the last seven days does. */
  isRolling = false;

  constructor(
    private readonly draft: Draft,
    private readonly times: TimeColumns,
    private readonly context: PeriodContext,
  ) {}

  /** Settles the time of a table that has it in these columns, and may add a week column to them or drop one. */
  ofColumns(columns: readonly ColumnProfile[], mayChange: boolean): readonly ColumnProfile[] {
    const isDay = (column: ColumnProfile): boolean =>
      (timeKindOf(column) ?? column.timeParts(1)[0]?.kind ?? 'day') === 'day';
    const [day, end] = columns.filter(isDay);
    const labels = columns.filter((column) => !isDay(column));
    if (labels.length === 1 && day === undefined && timeKindOf(labels[0]!) === 'range') {
      this.ofRanges(labels[0]!);
      return labels;
    }
    if (day === undefined) {
      this.ofLabels(this.tuplesOf(labels), labels);
      return labels;
    }
    if (end !== undefined) return this.ofSpans(day, end, mayChange);
    const { period } = this.draft.options;
    const mayBeWeekly = !this.context.isLineList && !this.draft.isLiteral && (period ?? 'week') === 'week';
    const offered = [...this.times.labels(), ...this.times.of('week-number').map((column) => [column])];
    const weeks = labels.length > 0 ? [labels] : mayChange && mayBeWeekly ? offered : [];
    for (const week of weeks) if (this.agreesWithWeek(day, week, labels.length > 0)) return [day, ...week];
    this.ofDays(day);
    return [day];
  }

  /** Settles the time of a table whose columns are named by it. `other` gives the year or the week that they lack. */
  ofHeadings(headings: TimeTexts, other: ColumnProfile | undefined): void {
    const parts = headings.filled.map(({ text }) => parseTimePart(text));
    if (parts[0]?.kind === 'day') return this.ofDays(headings);
    if (other && headings.filled.every(({ text }) => namesYear(text)))
      return this.ofLabels(this.tuplesOf([other]), [other]);
    const words = parts.every((part) => part?.kind === 'number') ? (parts.length > 12 ? 'week' : 'month') : '';
    // A table of several years has a column for week 53 whether or not each year has that week.
    this.ofLabels(
      parts.map((part) => [part]),
      [...(other ? [other] : []), { ...headings, words }],
    );
  }

  private tuplesOf(columns: readonly ColumnProfile[]): (TimePart | undefined)[][] {
    if (columns.length === 1) return columns[0]!.timeParts().map((part) => [part]);
    const rows = RowGroups.of(this.draft.profile, columns).firstRows();
    return rows.map((row) => columns.map((column) => parseTimePart(column.textAt(row))));
  }

  /** The column's dates by their text. The reader refuses those that are no dates, in its own words. */
  private daysOf(column: TimeTexts): Map<string, Day> {
    for (;;) {
      const dates = new Dates(this.context.state.dateOrder);
      const days = new Map<string, Day>();
      try {
        for (const { text, line } of column.filled) {
          if (parseTimePart(text)?.kind === 'day') days.set(text, dates.read(text, line, column.index));
        }
        dates.settle();
        return days;
      } catch (error) {
        if (!(error instanceof Reread)) throw error;
      }
    }
  }

  /** A stored period stands unless the dates now show another, and the user has not overruled them before. */
  private settle(found: Period | undefined, fallback: Period = 'day'): void {
    const { options, given, recalled } = this.draft;
    const isContradicted = found !== undefined && options.period !== undefined && found !== options.period;
    if (isContradicted && given.period === undefined && !recalled?.chosen?.includes('period')) {
      const change = `the dataset's earlier files were ${ADJECTIVES[options.period]}, and this one is ${ADJECTIVES[found]}`;
      throw new FileError(`${change}; ingest it into another dataset`, { line: this.draft.header.line });
    }
    this.draft.set('period', options.period ?? found ?? fallback);
  }

  private ofDays(column: TimeTexts): void {
    const { draft, context } = this;
    const days = [...new Set(this.daysOf(column).values())].sort((a, b) => a - b);
    const spacing = spacingOf(days);
    if (draft.isLiteral || context.isLineList) {
      if (draft.isLiteral && draft.options.period === undefined && (spacing === 'week' || spacing === 'month')) {
        draft.warn(
          `the dates are a ${spacing} apart, but each figure was read as one day's; if it covers the ${spacing}, pass --period ${spacing}`,
        );
      }
      this.settle(undefined);
    } else {
      this.ofSpacing(column, days);
    }
    if (draft.options.period !== 'week' || draft.options.dated !== undefined) return;
    const { words } = column;
    const areMondays = days.length > 0 && commonest(days.map(isMonday)).key;
    const isStart = !TIME.end.test(words) && (TIME.start.test(words) || areMondays);
    draft.set('dated', isStart ? 'start' : 'end');
  }

  private ofSpacing(column: TimeTexts, days: readonly Day[]): void {
    const { draft, context } = this;
    const hint = periodNamedIn(column.words) ?? periodNamedIn(context.figureWords);
    const gaps = days.slice(1).map((day, i) => day - days[i]!);
    const spacing = spacingOf(days);
    const areWholeWeeks = gaps.every((gap) => gap % 7 === 0);
    const areFarApart = gaps.every((gap) => gap >= 7);
    if (spacing !== undefined && (spacing !== 'day' || !areFarApart)) {
      // A few dates of a daily table may be a week apart by chance.
      const isThin = draft.options.period === 'day' && (days.length < 4 || draft.options.missing === 'zero');
      return this.settle(isThin ? undefined : spacing);
    }
    const isHinted = hint === 'week' ? areWholeWeeks : hint === 'month' && gaps.every((gap) => gap >= 28);
    if (
      !isHinted &&
      draft.options.period === undefined &&
      gaps.length >= 3 &&
      (areWholeWeeks || commonest(gaps).share > 0.5)
    ) {
      const apart = `the dates in ${quote(column.name)} are mostly ${commonest(gaps).key} days apart`;
      draft.ask(`${apart}, so it is not clear what a figure covers`, [
        { label: 'that day alone', flags: { period: ['day'] } },
        { label: 'the week of its date', flags: { period: ['week'] } },
        { label: 'the month of its date', flags: { period: ['month'] } },
      ]);
    }
    this.settle(undefined, isHinted ? hint : 'day');
  }

  private ofSpans(start: ColumnProfile, end: ColumnProfile, mayChange: boolean): ColumnProfile[] {
    const { draft } = this;
    const [firsts, lasts] = [this.daysOf(start), this.daysOf(end)];
    const spans = RowGroups.of(draft.profile, [start, end])
      .firstRows()
      .map((row) => ({ first: firsts.get(start.textAt(row))!, last: lasts.get(end.textAt(row))! }))
      .filter(({ first, last }) => first <= last);
    const starts = new Set(spans.map(({ first }) => first));
    const areChained = spans.filter(({ first, last }) => first < last && starts.has(last)).length >= spans.length / 2;
    const shortened = periodOfAll(spans.map(({ first, last }) => ({ first, last: last - 1 })));
    // Some publishers give the day after the last as the end.
    if (
      mayChange &&
      periodOfAll(spans) === undefined &&
      areChained &&
      shortened !== undefined &&
      (shortened === 'day' || !slide(spans))
    ) {
      this.settle(shortened);
      if (draft.options.period === 'week') draft.set('dated', 'start');
      return [start];
    }
    this.ofStretches(spans);
    return [start, end];
  }

  private ofRanges(column: ColumnProfile): void {
    const ranges = column.filled.flatMap(({ text, line }) => {
      const part = parseTimePart(text);
      return part?.kind === 'range' ? [{ ends: part.ends, line }] : [];
    });
    const filled = ranges.flatMap(({ ends, line }) => ends.map((text) => ({ text, line })));
    const days = this.daysOf({ name: column.name, words: column.words, index: column.index, filled });
    this.ofStretches(ranges.map(({ ends: [from, to] }) => ({ first: days.get(from)!, last: days.get(to)! })));
  }

  private ofStretches(spans: readonly RowTime[]): void {
    this.isRolling = slide(spans);
    this.settle(undefined, this.isRolling ? 'day' : periodOfAll(spans));
    if (this.isRolling) this.draft.set('dated', 'end');
  }

  /** Whether the columns name the weeks that the dates lie in. If so, the dates also show which system they are of. */
  private agreesWithWeek(column: ColumnProfile, week: readonly ColumnProfile[], isNamed: boolean): boolean {
    const { draft } = this;
    const last = week.at(-1)!;
    if (!isNamed && !['week', 'week-number', 'numbered'].includes(this.times.kinds.get(last)!)) return false;
    const days = this.daysOf(column);
    const pairs = RowGroups.of(draft.profile, [column, ...week])
      .firstRows()
      .filter((row) => days.has(column.textAt(row)) && !isBlank(last.textAt(row)))
      .map((row) => ({
        day: days.get(column.textAt(row))!,
        ...numberedOf(week.map((part) => parseTimePart(part.textAt(row)))),
      }));
    const isFiner =
      new Set(pairs.map(({ day }) => day)).size > 1.5 * new Set(pairs.map(({ day }) => weekStart(day, 'monday'))).size;
    const scoreOf = (system: WeekSystem): number => {
      const agreeing = pairs.filter(({ day, number }) => weekHolding(day, system).number === number);
      const onEdge = agreeing.filter(({ day }) => isEdgeOfWeek(day, system));
      return agreeing.length < AGREEMENT * pairs.length ? 0 : agreeing.length + onEdge.length;
    };
    const [iso, mmwr] = [scoreOf('iso'), scoreOf('mmwr')];
    if (!isNamed && (isFiner || iso + mmwr === 0 || TIME.month.test(last.words))) return false;
    if (!isNamed && marksOwnWeeks(column, [...days.values()])) return false;
    this.settle('week');
    if (draft.options['week-system'] !== undefined) return true;
    const isSunday = pairs.every(({ day }) => weekStart(day, 'sunday') === day);
    const byEdge = !isSunday
      ? undefined
      : TIME.start.test(column.words)
        ? 'mmwr'
        : TIME.end.test(column.words)
          ? 'iso'
          : undefined;
    if (iso === mmwr && byEdge === undefined) chooseWeekSystem(draft, [], week, this.context.continent);
    else draft.set('week-system', iso === mmwr ? byEdge! : iso > mmwr ? 'iso' : 'mmwr');
    return true;
  }

  private ofLabels(tuples: readonly (TimePart | undefined)[][], columns: readonly TimeTexts[]): void {
    const { draft } = this;
    const kinds = new Set(tuples.flatMap((parts) => parts.map((part) => part?.kind)));
    const numbered = tuples.flatMap((parts) => numberedOf(parts) ?? []);
    const { words, name } = columns.at(-1)!;
    if (columns.length === 3 || kinds.has('quarter')) return this.settle('day');
    if (numbered.length === 0) return this.settle('year');
    if (kinds.has('month')) refuseDaysWithoutYear(columns.at(-1)!, numbered);
    const isWeek = kinds.has('week') || kinds.has('week-number') || TIME.week.test(words);
    const isMonth = kinds.has('month') || kinds.has('month-number') || TIME.month.test(words);
    if (isWeek || isMonth) this.settle(isWeek ? 'week' : 'month');
    else if (numbered.some(({ number }) => number > 12)) this.settle('week');
    else if (draft.options.period === undefined) {
      // 2026-05 is a month in ISO 8601, and a table of weeks would not skip from week 12 to the next year.
      const [example] = columns.at(-1)!.filled;
      const isPlain =
        /^\d{4}-\d\d$|^\d\d?[/.]\d{4}$/.test(example!.text) || new Set(numbered.map(({ year }) => year)).size > 1;
      const choices = (['month', 'week'] as const).map((period) => ({
        label: `a ${period}`,
        flags: { period: [period] },
      }));
      if (!isPlain) draft.ask(`${quote(example!.text)} in ${quote(name)} may be a month or a week`, choices);
      this.settle('month');
    }
    if (draft.options.period === 'week' && draft.options['week-system'] === undefined)
      chooseWeekSystem(draft, numbered, columns, this.context.continent);
  }
}
