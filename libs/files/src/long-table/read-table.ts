// Reads a table in no built-in layout, in three steps: profile its rows, propose a schema, and read by that schema.
import {
  CodedRefusal,
  FileError,
  type Flags,
  formatDay,
  type InspectedColumn,
  listSome,
  noteOf,
  type Reading,
} from '@epistream/model';
import { DoubtError, warningOf } from '../doubt';
import type { Figures, Watcher } from '../layouts/layout';
import { DATE_ORDERS, DECIMAL_MARKS, type DecimalMark, type ReadOptions, textsOf } from '../options';
import type { Column } from '../profile/column';
import { Profile } from '../profile/profile';
import { constraintsOn, storedTexts } from '../propose/constraints';
import { columnsIn, settle, type Settled } from '../propose/findings';
import { type Proposal, propose } from '../propose/propose';
import { proposeShape } from '../propose/shapes';
import { Convention } from '../table/convention';
import { dateOrderOf, Dates } from '../table/dates';
import { Numbers } from '../table/numbers';
import type { Pass } from '../table/pass';
import type { FileContext } from '../table/table';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { arrange, checkRows, type Dialect } from './arrange';
import { FIGURE_FLAGS, figureColumnOf } from './columns';
import type { Grid } from './grid';
import { describePlaces } from './populations';
import { Reports } from './reports';
import { summarise } from './summary';

const MAX_CONSTANT_LENGTH = 100;

/** The options that make up a reading, in the order in which it shows them. */
const READING_OPTIONS = `across date-column period week-system dated date-order stray-dates location-column code-column
  within-column continent-column place in aggregate alias version-column stratum-column parts alternatives bands total keep
  count-rows count daily cumulative level rate ratio restarts attribute missing repeats blank decimal ignore`.split(
  /\s+/,
);

function flagsOf(options: ReadOptions): Flags {
  return Object.fromEntries(
    READING_OPTIONS.map((name) => [name, textsOf(options, name)] as const).filter(([, texts]) => texts.length > 0),
  );
}

function rolesOpenTo(column: Column): InspectedColumn['roles'] {
  const parts = column.timeParts(5);
  return [
    ...(parts.some(Boolean) ? (['date'] as const) : []),
    ...(parts.some((part) => part && ['day', 'week', 'numbered'].includes(part.kind)) ? (['version'] as const) : []),
    ...(column.numberShare > 0 ? (['count', 'cumulative', 'level', 'rate', 'attribute'] as const) : []),
    'location',
    'code',
    'within',
    'stratum',
    'ignored',
  ];
}

/** Shows what is settled to whoever inspects the file, and refuses the file if that leaves a question open. */
function accept(settled: Settled, isPrivate: boolean, watcher: Watcher): void {
  const { profile, parts, options, doubts, refusal } = settled;
  const columns = (): InspectedColumn[] =>
    profile.columns.map((column) => ({
      name: column.name,
      ...(parts.get(column) ?? { role: 'ignored', reason: 'nothing was made of it' }),
      examples: isPrivate ? [] : column.sample(3).map(({ text }) => text),
      roles: rolesOpenTo(column),
    }));
  watcher({ isPrivate, sample: isPrivate ? [] : profile.examples, columns, doubts, flags: flagsOf(options) });
  if (refusal) throw refusal;
  const blocking = doubts.filter((doubt) => doubt.blocking);
  if (blocking.length > 0) throw new DoubtError(blocking, { line: profile.header.line });
}

/** A convention that the file does not show is as the dataset's earlier file had it. */
function dialectOf({ options, constraints: { recalled }, profile }: Settled, warnings: Warnings): Dialect {
  const mark = new Convention<DecimalMark>('--decimal', options.decimal, 'point');
  mark.habit = DECIMAL_MARKS.find((habit) => storedTexts(recalled, 'decimal').includes(habit));
  const order = dateOrderOf(
    options['date-order'],
    DATE_ORDERS.find((habit) => storedTexts(recalled, 'date-order').includes(habit)),
  );
  return { dates: new Dates(order), numbers: new Numbers(profile.row, mark, options.blank, warnings) };
}

function readingOf({ settled, fractional }: Proposal, figures: Figures, isPrivate: boolean): Reading {
  const { profile, options, constraints } = settled;
  const { given, recalled, open, fileNames } = constraints;
  const named = FIGURE_FLAGS.flatMap((flag) => given[flag]).map((text) => figureColumnOf(text, profile.header));
  const constants = (isPrivate ? [] : columnsIn(settled, 'ignored')).filter(
    ({ values }) => values.length === 1 && values[0]!.text.length <= MAX_CONSTANT_LENGTH,
  );
  return {
    header: profile.header.names,
    flags: flagsOf(options),
    summary: summarise(options, figures),
    file: fileNames[0] ?? '',
    chosen: [
      ...new Set([
        ...(recalled?.chosen ?? []),
        ...named,
        ...(given.period !== undefined || !open.has('calendar') ? ['period'] : []),
      ]),
    ],
    fractional: [...new Set([...(recalled?.fractional ?? []), ...fractional])],
    constants: Object.fromEntries(constants.map(({ name, values }) => [name, values[0]!.text])),
  };
}

function read(grid: Grid, { settled: { options }, schema, series, slices }: Proposal, warnings: Warnings): Figures {
  const { places, attributeOf } = describePlaces(grid, slices, series, schema);
  const populated = series.map((one) => {
    const { stratum } = one.metric;
    const population = stratum && attributeOf(stratum.labels);
    return population ? { ...one, metric: { ...one.metric, stratum: { ...stratum, population } } } : one;
  });
  const reports = new Reports(grid, populated, places, options.missing === 'sparse', schema.dimensions);
  const locations = reports.locations();
  if (reports.overlaps.size > 0) {
    const examples = [...reports.overlaps].map(([id, day]) => `${quote(id)} from ${formatDay(day)}`);
    warnings.add(
      noteOf(
        'spans-overlap',
        { count: examples.length },
        `where rows overlap, the shorter stand and the longer fills in the rest: ${listSome(examples, 3)}`,
      ),
    );
  }
  const [heading] = options['location-column'];
  const isNamed = options.across === 'places' || options.place !== undefined;
  return {
    metrics: reports.metrics,
    schema,
    locations,
    ...(options['version-column'] !== undefined && { vintages: reports.vintages() }),
    movesDates: grid.timeline.movesDates,
    placeHeading: heading === undefined ? (isNamed ? '' : undefined) : grid.profile.column(heading).name,
    options,
  };
}

export async function readLongTable(
  pass: Pass,
  file: FileContext,
  warnings: Warnings,
  watcher: Watcher,
): Promise<Figures> {
  const constraints = constraintsOn(pass.header, file, file.document);
  const { keep } = constraints.options;
  const profile = await Profile.of(pass, keep, warnings);
  if (profile.rows === 0 && keep.length > 0)
    throw new CodedRefusal(
      noteOf(
        'keep-unmatched',
        { text: keep.join(', ') },
        `no row has what --keep asks for: ${listSome(keep.map(quote))}`,
      ),
    );
  if (profile.rows === 0) throw new FileError('there are no figures under the header', { line: pass.header.line });

  const shaped = proposeShape(profile, constraints);
  const { isPrivate } = shaped;
  accept(shaped.settled, isPrivate, watcher);
  const { dates, numbers } = dialectOf(shaped.settled, warnings);
  const grid = arrange(profile, shaped.shape, file, { dates, numbers }, warnings);
  const repeats = checkRows(grid, shaped.choicesForRepeats);
  numbers.warnOfUnmatchedBlanks(constraints.given.blank);
  const proposal = propose(shaped, grid, numbers.mark.choice);
  const settled = settle(
    proposal.settled,
    dates.order.settled && { flags: { 'date-order': [dates.order.choice] } },
    numbers.mark.settled && numbers.mark.choice === 'comma' && { flags: { decimal: ['comma'] } },
  );
  accept(settled, isPrivate, watcher);

  const { options } = settled;
  if (repeats > 0 && options.repeats === undefined && options.bands.length === 0 && constraints.open.has('strata')) {
    warnings.add(noteOf('rows-repeated', { rows: repeats }, `rows that repeat others exactly count once: ${repeats}`));
  }
  for (const note of [...settled.warnings, ...settled.doubts.map(warningOf)]) warnings.add(note);
  const figures = read(grid, { ...proposal, settled }, warnings);
  return { ...figures, reading: readingOf({ ...proposal, settled }, figures, isPrivate) };
}
