// Gives each row of a long table its period and its vintage.
import { countOf, type Day, FileError, getOrCreate, noteOf, noteWithAdvice, range } from '@epistream/model';
import { isPlaceholder } from '@epistream/places';
import { DoubtError, question } from '../doubt';
import { type Codes, isBlank, isMark } from '../profile/column';
import type { Profile } from '../profile/profile';
import type { Sighting } from '../table/convention';
import { checkYear, type Dates, settleStrays } from '../table/dates';
import { weekEnd } from '../table/week-numbers';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { parseTimePart, type Said, saidBy } from './calendar';
import type { Shape } from './plan';
import { type RowTime, RowTimes } from './row-time';

/** The version of every row in a table that has no vintages. */
const NO_VERSION = 0;
/** What databases and spreadsheets write for a date that is not known. */
const NO_DATE = /^(0{3,}|9{3,})([-/.]\d+)*$|^(0+[-/.]){2}0+$|[-/.]9999$|^(1899-12-3[01]|1900-01-0[01]|0001-01-01)/;

export const meansNoDate = (text: string): boolean =>
  isBlank(text) || isMark(text) || NO_DATE.test(text) || (!/\d/.test(text) && isPlaceholder(text));

/** The days that some rows are about, and the vintage that they are in. A table has few, however many its rows. */
export interface Stamp extends RowTime {
  readonly version: Day;
  /** Its place in the order of time, and then of vintages. */
  rank: number;
}

export interface Timeline {
  readonly stamps: readonly Stamp[];
  /** The times that head columns. It has one, which is empty, in a table whose rows give the whole date. */
  readonly headings: readonly string[];
  /** By row. Undefined where all rows have the key 0. */
  readonly keys: Codes | undefined;
  /** By a row's key times the number of headings, plus a heading. Undefined for figures that are left out. */
  readonly stampAt: readonly (Stamp | undefined)[];
  /** The figures are dated otherwise than in the file, as a week is when the file gives its first day. */
  readonly movesDates: boolean;
}

interface Entry {
  readonly cells: readonly Sighting[];
  readonly said: Said;
}

const wholeOf = ({ cells }: Entry): Sighting => ({
  text: cells.map(({ text }) => text).join(' '),
  position: cells[0]!.position,
});
const namesWeek = ({ year, season, numbers }: Said): boolean => numbers.length === 1 && (year ?? season) !== undefined;

class TimeReader {
  constructor(
    private readonly shape: Shape,
    private readonly dates: Dates,
    private readonly warnings: Warnings,
  ) {}

  isUndated({ cells, said }: Entry): boolean {
    const { options, isLenient } = this.shape;
    if (namesWeek(said) && options.period === 'week') return false;
    if (options['stray-dates'] === 'drop' && said.unread !== undefined) return true;
    return (
      (isLenient || options['stray-dates'] === 'drop') &&
      cells.some(({ text }) => meansNoDate(text) || options.blank.includes(text))
    );
  }

  /** A week with its year is enough, so a mistyped date beside it is passed over. */
  daysOf({ cells, said }: Entry): Day[] {
    const read = ({ text, at }: Said['dates'][number]): Day =>
      this.dates.read(text, cells[at]!.position.line!, cells[at]!.position.column! - 1);
    try {
      const unread = said.unread === undefined ? [] : [{ text: cells[said.unread]!.text, at: said.unread }];
      return [...unread, ...said.dates].map(read);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      if (namesWeek(said) && this.shape.options.period === 'week') {
        const warning = 'a date could not be read, so the week beside it was taken';
        this.warnings.addAt(cells[0]!.position.line!, noteOf('week-for-date', {}, warning));
        return [];
      }
      if (said.unread === undefined) throw error;
      const choices = [{ label: 'leave out the rows with no date', flags: { 'stray-dates': ['drop'] } }];
      throw new DoubtError([question(noteOf('not-a-date', {}, error.reason), choices)], error.position);
    }
  }

  /** A vintage that is named by its week was published on that week's last day. */
  versionOf({ text, position }: Sighting): Day | undefined {
    if (this.shape.options['count-rows'] && meansNoDate(text)) return undefined;
    const part = parseTimePart(text);
    const isWeek = part?.kind === 'week' || part?.kind === 'numbered';
    const end = isWeek ? weekEnd(part.year, part.number, this.shape.options['week-system'] ?? 'iso') : undefined;
    return end ?? this.dates.read(text, position.line!, position.column! - 1);
  }

  /** A bare year among dates is a slip, and not a whole year. */
  refuseOtherForms(entries: readonly Entry[]): void {
    const formOf = ({ said }: Entry): number => (namesWeek(said) ? 0 : said.dates.length);
    const other = entries.find((entry) => formOf(entry) !== formOf(entries[0]!));
    if (other === undefined) return;
    const [first, { text, position }] = [wholeOf(entries[0]!), wholeOf(other)];
    throw new FileError(
      `${quote(text)} is not a date of the same kind as ${quote(first.text)} on line ${first.position.line}`,
      position,
    );
  }
}

/**
 * Gives keys of their own to the rows of a year's last week that stand between December's rows and those of week 1. They
 * have the calendar's year, and in a table of whole years only their place shows it.
 */
function withJanuaryMoved(
  keys: Codes,
  saids: readonly Said[],
  times: (RowTime | undefined)[],
  rowTimes: RowTimes,
): Codes {
  const moved = Int32Array.from(keys);
  const added = new Map<number, number>();
  for (let start = 0, end = 0; start < keys.length; start = end) {
    while (keys[end] === keys[start]) end++;
    const [before, own, after] = [start - 1, start, end].map((row) => saids[keys[row]!]);
    const year = own!.year!;
    if (
      own!.numbers[0]! < 52 ||
      before?.year !== year - 1 ||
      before.numbers[0]! < 51 ||
      after?.year !== year ||
      after.numbers[0] !== 1
    )
      continue;
    moved.fill(
      getOrCreate(added, year, () => times.push(rowTimes.lastWeekOf(year - 1)) - 1),
      start,
      end,
    );
  }
  return moved;
}

export function timelineOf(profile: Profile, shape: Shape, dates: Dates, warnings: Warnings): Timeline {
  const { options, figures } = shape;
  const reader = new TimeReader(shape, dates, warnings);
  const columns = options['date-column'].map((name) => profile.column(name));
  const versionColumn = options['version-column'] === undefined ? undefined : profile.column(options['version-column']);
  const headed = [
    ...new Map(figures.flatMap(({ time, column }) => (time === undefined ? [] : [[time, column!] as const]))),
  ];
  const headings = headed.map(([text, { index }]) => [{ text, position: profile.header.at(index) }]);
  const byDate = profile.keyedBy(columns);
  const entries = byDate.firstRows.flatMap((row) =>
    (headings.length > 0 ? headings : [[]]).map((heading): Entry => {
      const cells = [...columns.map((column) => profile.cellAt(column, row)), ...heading];
      return { cells, said: saidBy(cells.map(({ text }) => text)) };
    }),
  );
  const dated = new Set(entries.filter((entry) => entry.cells.length > 0 && !reader.isUndated(entry)));
  const readVersions = (): (Day | undefined)[] =>
    versionColumn?.values.map(({ text, line }) =>
      reader.versionOf({ text, position: { line, column: versionColumn.index + 1 } }),
    ) ?? [];
  // The last date may decide how the first is read.
  for (const entry of dated) reader.daysOf(entry);
  reader.refuseOtherForms([...dated]);
  readVersions();
  dates.settle();
  dates.refuseHalfConverted();

  const rowTimes = new RowTimes(
    shape,
    [...dated].map(({ said }) => said),
    warnings,
  );
  const sightings = new Map<Day, Sighting>();
  const read = entries.map((entry): RowTime | undefined => {
    if (entry.cells.length === 0) return { first: 0, last: 0, period: 'day' };
    const whole = wholeOf(entry);
    const time = dated.has(entry) ? rowTimes.read({ said: entry.said, days: reader.daysOf(entry), whole }) : undefined;
    for (const day of time ? [time.first, time.last] : []) getOrCreate(sightings, checkYear(day, whole), () => whole);
    return time;
  });
  const dropped = settleStrays(sightings, options, warnings);
  const times = read.map((time) => (time && !dropped.has(time.first) && !dropped.has(time.last) ? time : undefined));
  const width = headings.length || 1;
  const isUndated = range(0, byDate.count).map((key) => columns.length > 0 && !dated.has(entries[key * width]!));
  if (isUndated.includes(true)) {
    const rows = range(0, profile.rows).filter((row) => isUndated[byDate.ids?.[row] ?? 0]).length;
    warnings.add(
      noteOf('rows-undated', { rows }, `left out ${countOf(rows, 'row')} with no date in the chosen column`),
    );
  }

  const byKey = new Map<string, Stamp>();
  const stampOf = (time: RowTime | undefined, version: Day): Stamp | undefined =>
    time &&
    getOrCreate(byKey, `${time.first} ${time.last} ${time.period} ${time.joins} ${version}`, () => ({
      ...time,
      version,
      rank: 0,
    }));
  let keys = byDate.ids;
  let stampAt: (Stamp | undefined)[];
  if (versionColumn === undefined) {
    const mayMove =
      options.period === 'week' &&
      width === 1 &&
      entries.some(({ said }) => said.dates.length === 0 && said.numbers[0]! >= 52);
    if (keys && mayMove && columns.length > 1)
      keys = withJanuaryMoved(
        keys,
        entries.map(({ said }) => said),
        times,
        rowTimes,
      );
    stampAt = times.map((time) => stampOf(time, NO_VERSION));
  } else {
    const versions = readVersions();
    const latest = versions.reduce<Day>((a, b) => Math.max(a, b ?? a), 0);
    const byVersion = profile.keyedBy([...columns, versionColumn]);
    keys = byVersion.ids;
    stampAt = byVersion.firstRows.flatMap((row) =>
      range(0, width).map((heading) => {
        const time = times[(byDate.ids?.[row] ?? 0) * width + heading];
        const version = versions[versionColumn.codes[row]!];
        if (!options['count-rows'] || time === undefined) return stampOf(time, version!);
        const onset = time.period === 'day' ? time.last : -Infinity;
        if (version === undefined)
          warnings.addAt(
            profile.lineOf(row),
            noteOf('report-undated', {}, 'a case with no day of report counts in the last vintage'),
          );
        else if (version < onset)
          warnings.addAt(
            profile.lineOf(row),
            noteWithAdvice(
              'report-before-onset',
              {},
              'a case was reported before its onset, and counts as known on the day of its onset',
              '; check the two dates',
            ),
          );
        return stampOf(time, Math.max(version ?? latest, onset));
      }),
    );
  }
  const stamps = [...byKey.values()].sort(
    (a, b) => a.last - b.last || a.first - b.first || a.version - b.version || Number(!!a.joins) - Number(!!b.joins),
  );
  stamps.forEach((stamp, rank) => (stamp.rank = rank));
  const written = dates.sightings();
  const movesDates = written.size > 0 && stamps.some(({ last }) => !written.has(last));
  return { stamps, headings: headed.length > 0 ? headed.map(([text]) => text) : [''], keys, stampAt, movesDates };
}
