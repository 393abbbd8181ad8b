// A line list has a row for each case. Its rows are counted, and none of them is ever shown.
import { type Doubt, FileError, noteOf, noteWithAdvice } from '@epistream/model';
import { traitOf } from '@epistream/places';
import { mention, question } from '../doubt';
import type { FigureColumn } from '../long-table/plan';
import type { Column } from '../profile/column';
import { sightingOf } from '../profile/profile';
import type { RowGroups } from '../profile/row-groups';
import { spreadOver } from '../profile/sample';
import { quote } from '../wording';
import type { Evidence } from './evidence';
import { holdsTrait, isIdentifier } from './figure-columns';
import { columnsIn, type Finding, freeIn, type Settled, wasRecalled } from './findings';
import { daysOf } from './periods';
import type { TimeColumns } from './time-columns';
import { FIGURE, LABEL, ROW, saysAny, speaksOfMeasure, TIME, VERSION, wordsOf } from './vocabulary';

export const COUNT_ROWS = { label: 'each row is one case', flags: { 'count-rows': ['true'] } };
const RANGE = /^\d+ ?[-–] ?\d+$/;
const MAX_STATUSES = 12;
const MAX_AGE_BANDS = 20;

function isStatus({ filled, words }: Column): boolean {
  if (filled.length > MAX_STATUSES) return false;
  const known = filled.filter(({ text }) => LABEL.status.test(wordsOf(text))).length;
  return ROW.status.test(words) ? known > 0 || /class|clasif|case/.test(words) : known >= 2;
}

function hasRowForEach({ profile }: Settled, column: Column): boolean {
  const distinct = column.filled.length + column.unlisted.numbers + column.unlisted.texts;
  return isIdentifier(column) && !/^(column 1|unnamed 0|index)$/.test(column.words) && distinct >= 0.9 * profile.rows;
}

/** A number in a line list describes one person, as a weight or a 1 for "died" does. */
function countsCases({ name, words, filled }: Column): boolean {
  if (traitOf(name) !== undefined && !FIGURE.events.test(words)) return false;
  return (speaksOfMeasure(words) || FIGURE.generic.test(words)) && filled.some(({ text }) => !/^[01]$/.test(text));
}

/** What speaks for a row being one case. `rows` are grouped by place and date, and `figures` are the rival reading's. */
export function evidenceOfCases(
  settled: Settled,
  rows: RowGroups,
  figures: readonly FigureColumn[],
  areMostlyRepeats: boolean,
): Evidence {
  const free = freeIn(settled);
  const traits = free.filter((column) => holdsTrait(column, free));
  const signs = {
    'list.identifier': rows.repeats > 0 && free.some((column) => hasRowForEach(settled, column)),
    'list.exactAges':
      rows.repeats > 0 && traits.some((column) => column.numberShare > 0.9 && column.filled.length > MAX_AGE_BANDS),
    'list.status': traits.length > 0 && settled.profile.columns.some(isStatus),
  };
  const hasCounts = figures.some(({ column, time, place }) => (time ?? place) !== undefined || countsCases(column!));
  return {
    ...signs,
    'list.repeats': areMostlyRepeats && !Object.values(signs).includes(true),
    'list.hasCounts': hasCounts,
  };
}

/** A table with no figures may only have lost them, as when they are written `12 cases`. */
export function askIfRowsAreCases(settled: Settled, rows: RowGroups): Finding {
  const free = freeIn(settled);
  const failed = free.find(
    (column) =>
      saysAny(column.words, FIGURE.count, FIGURE.generic) &&
      column.numberShare !== 1 &&
      !isIdentifier(column) &&
      !isStatus(column) &&
      column.filled.every(({ text }) => /\d/.test(text)) &&
      !column.timeParts(1)[0],
  );
  const isPersonal = free.some(
    (column) => column !== failed && (hasRowForEach(settled, column) || isStatus(column) || holdsTrait(column, free)),
  );
  if (failed === undefined && (rows.repeats > 0 || isPersonal)) return {};
  if (failed?.filled[0] && !isPersonal && failed.filled.every(({ text }) => RANGE.test(text))) {
    return {
      refusal: new FileError(`${quote(failed.name)} holds only ranges, and no figures`, {
        line: failed.filled[0].line,
      }),
    };
  }
  const cause = failed ? `${quote(failed.name)} holds no plain numbers` : 'no column holds figures';
  return {
    doubts: [
      question(
        noteOf(
          'no-figures',
          { column: failed?.name ?? null },
          `${cause}, and the rows do not look like a list of cases`,
        ),
        [COUNT_ROWS],
      ),
    ],
  };
}

/** Suspected and discarded cases are rows too, so the user has to say which count. */
export function askForStatus(settled: Settled): Finding {
  const columns = freeIn(settled).filter(
    (column) => isStatus(column) && !wasRecalled(settled, column) && column.values.length > 1,
  );
  const doubts = columns.map(({ name, filled }) =>
    question(
      noteWithAdvice(
        'case-status',
        { column: name },
        `${quote(name)} says whether a row is a case`,
        ', and --keep may repeat',
      ),
      [
        ...filled
          .toSorted((a, b) => b.rows - a.rows)
          .map(({ text, rows }) => ({ label: `${rows} rows`, flags: { keep: [`${name}=${text}`] } })),
        { label: 'count every row', flags: { ignore: [name] } },
      ],
    ),
  );
  return { doubts };
}

/** The column of the days on which the cases that are dated by `onset` became known, if the list has one. */
export function reportDayOf(settled: Settled, times: TimeColumns, onset: Column): Column | undefined {
  const { profile } = settled;
  const isLater = (column: Column): boolean => {
    const days = daysOf(
      settled,
      [onset, column].flatMap((one) => one.filled.map((value) => sightingOf(one, value))),
    );
    const rows = spreadOver(profile.compared.by(onset, column).firstRows, 500);
    const delays = rows
      .map((row) => days.get(column.textAt(row))! - days.get(onset.textAt(row))!)
      .filter((delay) => !Number.isNaN(delay));
    return delays.filter((delay) => delay >= 0).length >= 0.7 * delays.length && delays.some((delay) => delay > 0);
  };
  const isReport = ({ words }: Column): boolean =>
    saysAny(words, VERSION.possible, VERSION.known) && !TIME.onset.test(words);
  return times
    .of('day')
    .find((column) => column !== onset && column.filled.length > 1 && isReport(column) && isLater(column));
}

/** One export that has both dates holds its own history, which is what a nowcast learns from. */
export function offerVintages(settled: Settled, times: TimeColumns): Finding {
  const [onset, other] = columnsIn(settled, 'date');
  const isOpen = onset && !other && settled.options['version-column'] === undefined && !settled.constraints.recalled;
  const report = isOpen && !settled.doubts.some(({ blocking }) => blocking) && reportDayOf(settled, times, onset);
  if (!report || settled.parts.has(report)) return {};
  const note = noteOf(
    'report-day',
    { column: report.name },
    `every case counts as known from the start, though ${quote(report.name)} may say when it became so`,
  );
  const choices: Doubt['choices'] = [
    { label: 'count every case now', flags: { ignore: [report.name] } },
    { label: 'keep what was known on each day, for nowcasts', flags: { 'version-column': [report.name] } },
  ];
  return { doubts: [mention(note, choices)] };
}
