// What each row's dates cover: a day, a week of one system or the other, a longer period, or a span of their own.
import {
  type Continent,
  type Day,
  FileError,
  formatDay,
  isLonger,
  listSome,
  noteOf,
  noteWithAdvice,
  type Period,
  PERIOD_ADJECTIVES,
  weekStart,
} from '@epistream/model';
import { doubtOf, mention, question } from '../doubt';
import { parseTimePart, periodSpanned, type Said, saidBy } from '../long-table/calendar';
import { DATE_ORDERS, WEEK_SYSTEMS, type WeekSystem } from '../options';
import type { Column } from '../profile/column';
import { sightingOf } from '../profile/profile';
import type { Sighting } from '../table/convention';
import { dateOrderOf, Dates } from '../table/dates';
import { commonest, spacingOf } from '../table/spacing';
import { isEdgeOfWeek, weekEnd, weekHolding } from '../table/week-numbers';
import { quote } from '../wording';
import { storedTexts } from './constraints';
import { choose } from './evidence';
import { assigned, type Finding, type Settled } from './findings';
import { namesYear, timeKindOf, type TimeColumns } from './time-columns';
import { periodNamedIn, TIME, wordsOf } from './vocabulary';

/** A week column is believed if it agrees with this share of the dates. */
const AGREEMENT = 0.7;
/** Two digits after a month's name that are in this range are days, since no file has such years. */
const NO_YEARS = { least: 30, most: 31 };

export interface TimeFinding extends Finding {
  /** Each figure covers more days than lie between two of them, as a sum over the last seven days does. */
  readonly isRolling?: boolean;
}

export interface TimeFacts {
  readonly settled: Settled;
  readonly times: TimeColumns;
  readonly continent: () => Continent | undefined;
  /** The names of the figures, which may say that they are weekly. */
  readonly figureWords: string;
}

/** A column of time, or the headings of a table that has a column for each date. */
interface Written {
  readonly name: string;
  readonly words: string;
  readonly cells: readonly Sighting[];
}

interface Stretch {
  readonly first: Day;
  readonly last: Day;
}

const writtenIn = (column: Column): Written => ({
  name: column.name,
  words: column.words,
  cells: column.filled.map((value) => sightingOf(column, value)),
});
const isMonday = (day: Day): boolean => weekStart(day, 'monday') === day;
const join = (...findings: readonly TimeFinding[]): TimeFinding =>
  findings.reduce((a, b) => ({
    ...a,
    ...b,
    flags: { ...a.flags, ...b.flags },
    doubts: [...(a.doubts ?? []), ...(b.doubts ?? [])],
  }));

/** The dates among the cells, by their text. Reading refuses those that are no dates, in its own words. */
export function daysOf({ options, constraints }: Settled, cells: readonly Sighting[]): Map<string, Day> {
  const habit = DATE_ORDERS.find((order) => storedTexts(constraints.recalled, 'date-order').includes(order));
  const dates = new Dates(dateOrderOf(options['date-order'], habit));
  const read = ({ text, position }: Sighting): [string, Day][] => {
    try {
      return [[text, dates.read(text, position.line!, position.column! - 1)]];
    } catch (error) {
      if (error instanceof FileError) return [];
      throw error;
    }
  };
  cells.forEach(read);
  dates.settle();
  return new Map(cells.flatMap(read));
}

/** A stored period stands unless the dates now show another, and the user has not overruled them before. */
function withPeriod(
  { options, constraints, profile }: Settled,
  found: Period | undefined,
  fallback: Period = 'day',
): Finding {
  const { given, recalled } = constraints;
  const isContradicted = found !== undefined && options.period !== undefined && found !== options.period;
  // An earlier release spread quarters over their days.
  if (isContradicted && given.period === undefined && !recalled?.chosen?.includes('period') && found !== 'quarter') {
    const change = `the dataset's earlier files were ${PERIOD_ADJECTIVES[options.period]}, and this one is ${PERIOD_ADJECTIVES[found]}`;
    throw new FileError(`${change}; ingest it into another dataset`, { line: profile.header.line });
  }
  return { flags: { period: [options.period ?? found ?? fallback] } };
}

const periodIn = ({ flags }: Finding): Period => flags!.period![0] as Period;

/** `--week-system`, for weeks that no date goes with. */
function ofWeekNumbers(
  { settled, continent }: TimeFacts,
  weeks: readonly Said[],
  columns: readonly Written[],
): Finding {
  if (settled.options['week-system'] !== undefined) return {};
  const words = wordsOf(columns.map(({ name }) => name).join(' '));
  const text = columns.at(-1)!.cells[0]?.text ?? '';
  const long = weeks.filter(({ year, numbers }) => year !== undefined && numbers[0] === 53);
  const fits = (system: WeekSystem): number =>
    (long.filter(({ year }) => weekEnd(year!, 53, system) !== undefined).length / long.length) ** 2 || 0;
  const place = continent();
  const { value, rivals } = choose<WeekSystem>([
    {
      value: 'iso',
      evidence: {
        'weeks.fit': fits('iso'),
        'name.iso': /^\d{4}-?W\d\d$/i.test(text) || TIME.iso.test(`${words} ${wordsOf(text)}`),
        'weeks.custom': place !== undefined && place !== 'America',
        'weeks.usual': true,
      },
    },
    {
      value: 'mmwr',
      evidence: {
        'weeks.fit': fits('mmwr'),
        'name.mmwr': TIME.mmwr.test(words),
        'weeks.custom': place === 'America',
        'name.epidemiological': place === undefined && TIME.epidemiological.test(words),
      },
    },
  ]);
  const example = weeks.find(({ year, numbers: [number = 0] }) => year !== undefined && number >= 1 && number <= 52);
  if (rivals.length === 0 || example === undefined || place !== undefined) return { flags: { 'week-system': [value] } };
  const [year, number] = [example.year!, example.numbers[0]!];
  const choices = [value, ...rivals].map((system) => ({
    label: `week ${number} of ${year} ends on ${formatDay(weekEnd(year, number, system)!)}`,
    flags: { 'week-system': [system] },
  }));
  const note = noteOf(
    'week-system',
    { system: value },
    `nothing says how the weeks are numbered, so they were read as ${value.toUpperCase()} weeks`,
  );
  return { flags: { 'week-system': [value] }, doubts: [mention(note, choices)] };
}

function ofDays({ settled, figureWords }: TimeFacts, { name, words, cells }: Written): Finding {
  const { options, constraints } = settled;
  const days = [...new Set(daysOf(settled, cells).values())].sort((a, b) => a - b);
  const spacing = spacingOf(days);
  const gaps = days.slice(1).map((day, i) => day - days[i]!);
  const hint = periodNamedIn(words) ?? periodNamedIn(figureWords);
  const areWholeWeeks = gaps.every((gap) => gap % 7 === 0);
  let found: Finding;
  if (!constraints.open.has('calendar') || options['count-rows']) {
    const isMisread =
      !options['count-rows'] && options.period === undefined && (spacing === 'week' || spacing === 'month');
    const text = `the dates are a ${spacing} apart, but each figure was read as one day's`;
    const warnings = isMisread
      ? [noteWithAdvice('period-assumed', { spacing }, text, `; if it covers the ${spacing}, pass --period ${spacing}`)]
      : [];
    found = { ...withPeriod(settled, undefined), warnings };
  } else if (spacing !== undefined && (spacing !== 'day' || gaps.some((gap) => gap < 7))) {
    // A few dates of a daily table may be a week apart by chance.
    const isThin = options.period === 'day' && (days.length < 4 || (options.missing ?? 'unreported') !== 'unreported');
    found = withPeriod(settled, isThin ? undefined : spacing);
  } else {
    const isHinted = hint === 'week' ? areWholeWeeks : hint === 'month' && gaps.every((gap) => gap >= 28);
    found = withPeriod(settled, undefined, isHinted ? hint : 'day');
    if (
      !isHinted &&
      options.period === undefined &&
      gaps.length >= 3 &&
      (areWholeWeeks || commonest(gaps).share > 0.5)
    ) {
      const { key: apart } = commonest(gaps);
      const note = noteOf(
        'period',
        { column: name, apart },
        `the dates in ${quote(name)} are mostly ${apart} days apart, so it is not clear what a figure covers`,
      );
      const choices = (['day', 'week', 'month'] as const).filter(
        (period) => period !== 'month' || gaps.every((gap) => gap >= 28),
      );
      found = {
        ...found,
        doubts: [
          question(
            note,
            choices.map((period) => ({ label: `the ${period} of its date`, flags: { period: [period] } })),
          ),
        ],
      };
    }
  }
  if (periodIn(found) !== 'week' || options.dated !== undefined) return found;
  const isStart =
    !TIME.end.test(words) && (TIME.start.test(words) || (days.length > 0 && commonest(days.map(isMonday)).key));
  return join(found, { flags: { dated: [isStart ? 'start' : 'end'] } });
}

function periodOfAll(spans: readonly Stretch[]): Period | undefined {
  const periods = new Set(spans.map(({ first, last }) => periodSpanned(first, last)));
  return periods.size === 1 ? [...periods][0] : undefined;
}

/** Whether the spans are of one length, and move on by less than that. */
function slide(spans: readonly Stretch[]): boolean {
  const sorted = spans.toSorted((a, b) => a.first - b.first);
  const overlapping = sorted.filter(
    ({ first }, i) =>
      i > 0 && first > sorted[i - 1]!.first && first < sorted[i - 1]!.last + Number(first === sorted[i - 1]!.first + 1),
  );
  return new Set(spans.map(({ first, last }) => last - first)).size === 1 && overlapping.length >= spans.length / 2;
}

function ofStretches(settled: Settled, spans: readonly Stretch[]): TimeFinding {
  if (!slide(spans)) return withPeriod(settled, undefined, periodOfAll(spans));
  return join(withPeriod(settled, undefined), { flags: { dated: ['end'] }, isRolling: true });
}

function ofSpans({ settled }: TimeFacts, start: Column, end: Column, mayChange: boolean): TimeFinding {
  const days = daysOf(
    settled,
    [start, end].flatMap((column) => writtenIn(column).cells),
  );
  const spans = settled.profile
    .keyedBy([start, end])
    .firstRows.map((row) => ({ first: days.get(start.textAt(row))!, last: days.get(end.textAt(row))! }))
    .filter(({ first, last }) => first <= last);
  const starts = new Set(spans.map(({ first }) => first));
  const areChained = spans.filter(({ first, last }) => first < last && starts.has(last)).length >= spans.length / 2;
  const shortened = periodOfAll(spans.map(({ first, last }) => ({ first, last: last - 1 })));
  // Some publishers give the day after the last as the end.
  if (mayChange && areChained && shortened && !periodOfAll(spans) && (shortened === 'day' || !slide(spans))) {
    const found = withPeriod(settled, shortened);
    return join(found, {
      flags: { 'date-column': [start.name], ...(periodIn(found) === 'week' && { dated: ['start'] }) },
    });
  }
  // A few mistyped dates among whole weeks are mended by the other end.
  const weeks = spans.filter(({ first, last }) => last - first === 6);
  if (!mayChange || weeks.length === spans.length || weeks.length < 0.9 * spans.length || slide(weeks))
    return ofStretches(settled, spans);
  const isRegular = (edge: keyof Stretch): boolean => spans.every((span) => (span[edge] - weeks[0]![edge]) % 7 === 0);
  const edge = isRegular('last') ? 'end' : isRegular('first') ? 'start' : undefined;
  if (
    edge === undefined ||
    spans.some(({ first, last }) => (last - first) % 7 === 6 && last - first < 100 && last - first > 6)
  )
    return ofStretches(settled, spans);
  return join(withPeriod(settled, 'week'), {
    flags: { 'date-column': [(edge === 'end' ? end : start).name], dated: [edge] },
  });
}

/** If the columns name the weeks that the dates lie in, the dates also show which system they are of. */
function ofDatedWeeks(
  facts: TimeFacts,
  column: Column,
  week: readonly Column[],
  isNamed: boolean,
): Finding | undefined {
  const { settled, times } = facts;
  const last = week.at(-1)!;
  if (
    !isNamed &&
    (!['week', 'week-number', 'numbered'].includes(times.kinds.get(last)!) || TIME.month.test(last.words))
  )
    return undefined;
  const days = daysOf(settled, writtenIn(column).cells);
  const pairs = settled.profile.compared.by(column, ...week).firstRows.flatMap((row) => {
    const [day, [number]] = [days.get(column.textAt(row)), saidBy(week.map((part) => part.textAt(row))).numbers];
    return day === undefined || number === undefined ? [] : { day, number };
  });
  const own = [...new Set(pairs.map(({ day }) => day))];
  const isFiner = own.length > 1.5 * new Set(own.map((day) => weekStart(day, 'monday'))).size;
  const [iso = 0, mmwr = 0] = WEEK_SYSTEMS.map((system) => {
    const agreeing = pairs.filter(({ day, number }) => weekHolding(day, system).number === number);
    return agreeing.length < AGREEMENT * pairs.length
      ? 0
      : agreeing.length + agreeing.filter(({ day }) => isEdgeOfWeek(day, system)).length;
  });
  const [isStart, isEnd] = [TIME.start.test(column.words), TIME.end.test(column.words)];
  // Weeks that are said to end on Fridays are of neither system.
  const areOwnWeeks =
    (isStart || isEnd) &&
    spacingOf(own) === 'week' &&
    !own.some((day) => WEEK_SYSTEMS.some((system) => isEdgeOfWeek(day, system)));
  if (!isNamed && (isFiner || iso + mmwr === 0 || areOwnWeeks)) return undefined;
  const byEdge = own.every((day) => weekStart(day, 'sunday') === day) && (isStart ? 'mmwr' : isEnd && 'iso');
  const system = settled.options['week-system'] ?? (iso === mmwr ? byEdge : iso > mmwr ? 'iso' : 'mmwr');
  const numbering = system ? { flags: { 'week-system': [system] } } : ofWeekNumbers(facts, [], week.map(writtenIn));
  return join(
    withPeriod(settled, 'week'),
    numbering,
    isNamed ? {} : { ...assigned(week, 'date', 'it names the weeks of the dates'), adds: {} },
    { flags: { 'date-column': [column, ...week].map(({ name }) => name) } },
  );
}

function ofLabels(facts: TimeFacts, saids: readonly Said[], columns: readonly Written[]): Finding {
  const { settled, times } = facts;
  const { words, name, cells } = columns.at(-1)!;
  const example = (cells.find(({ text }) => parseTimePart(text)?.kind !== 'year') ?? cells[0])?.text ?? '';
  if (columns.length === 3)
    return withPeriod(
      settled,
      settled.options.period
        ? undefined
        : spacingOf(
            saids
              .map(({ year = 0, numbers: [month = 0, day] }) => Date.UTC(year, month - 1, day) / 864e5)
              .filter(Boolean),
          ),
    );
  const numbered = saids.filter(({ numbers }) => numbers.length > 0);
  if (numbered.length === 0) return withPeriod(settled, 'year');
  if (/^\D+[- ]\d\d$/.test(example) && numbered[0]!.unit === 'month') {
    const [months, years] = [
      new Set(numbered.map(({ numbers }) => numbers[0])),
      new Set(numbered.map(({ year }) => year! % 100)),
    ];
    // `Nov-23` is a month among other months, and a day beside `Nov-24` and `Nov-25`.
    if ((months.size <= years.size && months.size < 12) || years.has(NO_YEARS.least) || years.has(NO_YEARS.most)) {
      throw new FileError(`${quote(example)} may be a month or a day; write the year in full`, cells[0]!.position);
    }
  }
  const kind = [...times.kinds].find(([column]) => column.name === name)?.[1];
  const { key: unit } = commonest(numbered.map((said) => said.unit));
  const { value, isEven, rivals } = choose(
    (['month', 'week', 'quarter'] as const).map((period) => ({
      value: period,
      evidence: {
        'numbers.spelled': unit === period,
        'name.period': TIME[period].test(words) || kind === `${period}-number`,
        'numbers.tooLarge':
          numbered.filter(({ numbers }) => numbers[0]! > { month: 12, week: 99, quarter: 4 }[period]).length /
            numbered.length >
          0.05,
        // 2026-05 is a month in ISO 8601, and a table of weeks would not skip from week 12 to the next year.
        'numbers.likeMonths':
          period === 'month' &&
          (/^\d{4}-\d\d$|^\d\d?[/.]\d{4}$/.test(example) || new Set(numbered.map(({ year }) => year)).size > 1),
        'numbers.usual': period !== 'quarter',
      },
    })),
  );
  const isMixed = numbered.length < saids.filter(({ year }) => year !== undefined).length;
  const found = withPeriod(settled, isEven || isMixed ? undefined : value, value);
  const choices = [value, ...rivals].map((period) => ({ label: `a ${period}`, flags: { period: [period] } }));
  const note = noteOf(
    'period',
    { column: name },
    `${quote(example)} in ${quote(name)} may be ${choices.map(({ label }) => label).join(' or ')}`,
  );
  const doubts = isEven && settled.options.period === undefined ? [doubtOf(true, note, choices)] : [];
  return join(found, { doubts }, periodIn(found) === 'week' ? ofWeekNumbers(facts, numbered, columns) : {});
}

/** The time of a table that has it in these columns. With `mayChange`, it may add a week column to them or drop one. */
export function periodOfColumns(facts: TimeFacts, columns: readonly Column[], mayChange: boolean): TimeFinding {
  const { settled, times } = facts;
  const { profile, options, constraints } = settled;
  const isDay = (column: Column): boolean => (timeKindOf(column) ?? column.timeParts(1)[0]?.kind ?? 'day') === 'day';
  const [day, end] = columns.filter(isDay);
  const labels = columns.filter((column) => !isDay(column));
  if (day === undefined && labels.length === 1 && timeKindOf(labels[0]!) === 'range') {
    const ranges = writtenIn(labels[0]!).cells.flatMap(({ text, position }) => {
      const part = parseTimePart(text);
      return part?.kind === 'range' ? [part.ends.map((end) => ({ text: end, position }))] : [];
    });
    const days = daysOf(settled, ranges.flat());
    return ofStretches(
      settled,
      ranges.map(([from, to]) => ({ first: days.get(from!.text)!, last: days.get(to!.text)! })),
    );
  }
  if (day === undefined) {
    const saids = profile.keyedBy(labels).firstRows.map((row) => saidBy(labels.map((column) => column.textAt(row))));
    return ofLabels(facts, saids, labels.map(writtenIn));
  }
  if (end !== undefined) return ofSpans(facts, day, end, mayChange);
  const mayBeWeekly =
    mayChange && !options['count-rows'] && constraints.open.has('calendar') && (options.period ?? 'week') === 'week';
  const offered = [...times.labels(), ...times.of('week-number').map((column) => [column])].filter((week) =>
    week.every((one) => !settled.parts.has(one)),
  );
  for (const week of labels.length > 0 ? [labels] : mayBeWeekly ? offered : []) {
    const found = ofDatedWeeks(facts, day, week, labels.length > 0);
    if (found) return found;
  }
  return ofDays(facts, writtenIn(day));
}

/** The time of a table whose columns are headed by it. `other` gives the year or the week that they lack. */
export function periodOfHeadings(facts: TimeFacts, cells: readonly Sighting[], other: Column | undefined): TimeFinding {
  const parts = cells.map(({ text }) => parseTimePart(text));
  const words = parts.every((part) => part?.kind === 'number') ? (parts.length > 12 ? 'week' : 'month') : '';
  const headings = { name: 'the header', words, cells };
  if (parts[0]?.kind === 'day') return ofDays(facts, headings);
  if (other && cells.every(({ text }) => namesYear(text))) return periodOfColumns(facts, [other], false);
  // A table of several years has a column for week 53 whether or not each year has that week.
  return ofLabels(
    facts,
    cells.map(({ text }) => saidBy([text])),
    [...(other ? [writtenIn(other)] : []), headings],
  );
}

/** Warns that the rows of some periods were left out, and offers them in place of the others. */
export function periodsLeftOut(kept: Period, others: readonly Period[]): Finding {
  if (others.length === 0) return {};
  const names = listSome(others.map((period) => PERIOD_ADJECTIVES[period]));
  const text = `the table has ${names} rows beside its ${PERIOD_ADJECTIVES[kept]} ones, and they were left out${others.some((other) => isLonger(other, kept)) ? ', since they may count the same events' : ''}`;
  const choices = [kept, ...others].map((period) => ({
    label: `read the ${PERIOD_ADJECTIVES[period]} rows`,
    flags: { period: [period] },
  }));
  return { doubts: [mention(noteOf('periods-mixed', { kept, others }, text), choices)] };
}
