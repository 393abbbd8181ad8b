// What is fixed before anything is proposed: by the user's options, by a saved schema, and by the dataset's earlier files.
import {
  CodedRefusal,
  type Flags,
  listSome,
  noteWithAdvice,
  type Reading,
  ROLE_FLAGS,
  type SchemaDocument,
} from '@epistream/model';
import { FIGURE_FLAGS, figureColumnOf } from '../long-table/columns';
import { namesColumns, type ReadOptions, textsOf, withFlags } from '../options';
import { columnKey, type Header } from '../table/header';
import type { FileContext } from '../table/table';
import { quote } from '../wording';

/**
 * What may be proposed beyond the options: further `figures`, `strata` that the rows do not need, `marks` for figures or
 * dates that are lacking, `signs` after figures, a `calendar` of weeks or months, and places or labels that are `sums`.
 */
const TOPICS = ['figures', 'strata', 'marks', 'signs', 'calendar', 'sums'] as const;
export type Topic = (typeof TOPICS)[number];

export interface Constraints extends FileContext {
  /** The user's own options. `options` also has what an earlier file or a saved schema adds to them. */
  readonly given: ReadOptions;
  readonly document: SchemaDocument;
  readonly recalled: Reading | undefined;
  readonly recalledKeys: ReadonlySet<string>;
  readonly open: ReadonlySet<Topic>;
}

/** The columns that tell a reading's rows apart. */
const KEYS = ['date-column', 'location-column', 'version-column', 'stratum-column'] as const;
/** Columns that a later file may drop. */
const EXTRAS = ['code-column', 'within-column', 'parts', 'alternatives', 'continent-column', 'attribute'] as const;
const LEAST_SHARED = 0.8;
const TIME = ['period', 'week-system', 'dated'] as const;
const SETTINGS = [
  'across',
  'place',
  'total',
  'bands',
  'keep',
  'count-rows',
  'missing',
  'repeats',
  'stray-dates',
] as const;

export function storedTexts(reading: Reading | undefined, name: string): string[] {
  return [reading?.flags[name] ?? []].flat().map(String);
}

/** The names of the reading's figures, as its flags spell them. */
export function storedFigures(reading: Reading | undefined, header: Header): string[] {
  const texts = FIGURE_FLAGS.flatMap((flag) => storedTexts(reading, flag));
  return [...new Set(texts.map((text) => figureColumnOf(text, header)))];
}

/** The columns that the reading cannot do without and the header lacks. Any one column of figures is enough. */
function lacking(reading: Reading, header: Header): string[] {
  const figures = reading.flags.across || reading.flags['count-rows'] ? [] : storedFigures(reading, header);
  const kept = storedTexts(reading, 'keep').flatMap((text) =>
    reading.header.filter((name) => text.startsWith(`${name}=`)),
  );
  const needed = [...KEYS.flatMap((flag) => storedTexts(reading, flag)), ...kept];
  return [...needed, ...(figures.some((name) => header.has(name)) ? [] : figures)].filter((name) => !header.has(name));
}

/** A line list and a table of attributes have no figures to be known by, so a later file must have most of their columns. */
function isOfItsKind({ flags, header: names }: Reading, header: Header): boolean {
  if (flags['count-rows']) return names.filter((name) => header.has(name)).length >= LEAST_SHARED * names.length;
  return FIGURE_FLAGS.some((flag) => flags[flag]) || header.isSameAs(names);
}

/**
 * Another table may join a dataset, as a file of deaths joins one of cases. But one with the name or the figures of an
 * earlier file is that file again, and without the columns that it was read by it may mean something else.
 */
function refuseChanged(readings: readonly Reading[], header: Header, fileName: string): void {
  const earlier = readings
    .filter((reading) => lacking(reading, header).length > 0)
    .find(
      (reading) => (reading.file ?? '') === fileName || storedFigures(reading, header).some((name) => header.has(name)),
    );
  if (earlier === undefined) return;
  const gone = listSome([...new Set(lacking(earlier, header))].map(quote));
  const advice = 'if the figures still mean the same, say how to read it with --date-column and other flags';
  const cause = `the header has changed: the dataset's earlier files were read by ${gone}, which this one lacks`;
  throw new CodedRefusal(noteWithAdvice('header-changed', {}, cause, `; ${advice}, or else use another dataset`), {
    line: header.line,
  });
}

/** The options that name a column, in lower case and without punctuation. */
function columnsNamedIn(options: ReadOptions, header: Header): string[] {
  const texts = Object.values(ROLE_FLAGS).flatMap((flag) => textsOf(options, flag));
  return [
    ...texts.map((text) => figureColumnOf(text, header)),
    ...options.bands.map((text) => text.replace(/=[^=]*$/, '')),
  ].map(columnKey);
}

/** Adds to the user's options those of a reading. The user's have the last word. */
function withRecalled(given: ReadOptions, recalled: Reading, header: Header): ReadOptions {
  const named = columnsNamedIn(given, header);
  const isOpen = (name: string): boolean => header.has(name) && !named.includes(columnKey(name));
  const unless = (names: readonly string[], keep: (text: string) => boolean = () => true): Flags =>
    Object.fromEntries(
      names
        .filter((name) => textsOf(given, name).length === 0)
        .map((name) => [name, storedTexts(recalled, name).filter(keep)]),
    );
  const options = withFlags(given, unless([...KEYS, ...EXTRAS], isOpen));
  const hasSameDates =
    options['date-column'].map(columnKey).join() === storedTexts(recalled, 'date-column').map(columnKey).join();
  const blank = [...new Set([...given.blank, ...storedTexts(recalled, 'blank')])];
  return withFlags(options, { ...unless([...SETTINGS, ...(hasSameDates ? TIME : [])]), blank });
}

/** What the parts of a schema say of the columns that have their names. */
function impliedByDocument(
  { dimensions = [], places = {} }: SchemaDocument,
  options: ReadOptions,
  header: Header,
): Flags {
  const named = columnsNamedIn(options, header);
  const open = (names: readonly { name: string }[]): string[] =>
    names.map(({ name }) => name).filter((name) => header.has(name) && !named.includes(columnKey(name)));
  const [lowest, ...higher] = open(places.levels ?? []);
  const isPlaced = options['location-column'].length > 0 || lowest !== places.levels?.[0]?.name;
  return {
    'stratum-column': [...options['stratum-column'], ...open(dimensions)],
    ...(!isPlaced && lowest !== undefined && { 'location-column': [lowest], 'within-column': higher }),
  };
}

/**
 * The first release had `--daily`, `--cumulative` and `--attribute` alone, and read only the columns that they named, by
 * the day. A call that uses nothing later is still read so.
 */
function firstReleaseFlags(
  given: ReadOptions,
  options: ReadOptions,
  header: Header,
  isRecalled: boolean,
): Flags | undefined {
  const { daily, cumulative, attribute, count, level, rate, ratio, period, 'count-rows': countsRows } = given;
  const isLater = count.length + level.length + rate.length + ratio.length > 0 || period !== undefined || countsRows;
  if (daily.length === 0 && (cumulative.length + attribute.length === 0 || isLater)) return undefined;
  const named = columnsNamedIn(options, header);
  const usual = (...names: string[]): string[] =>
    header.names
      .filter((name) => columnKey(name) === names.find((one) => header.has(one) && !named.includes(one)))
      .slice(0, 1);
  const isPlaced = options['location-column'].length > 0 || options.place !== undefined || isRecalled;
  return {
    ...(options['date-column'].length === 0 && options.across !== 'dates' && { 'date-column': usual('date', 'day') }),
    ...(!isPlaced && { 'location-column': usual('location', 'country') }),
    missing: [options.missing ?? 'unreported'],
  };
}

/** `file.options` already has the saved schema's own. */
export function constraintsOn(header: Header, file: FileContext, document: SchemaDocument = {}): Constraints {
  const { options: given, outline, fileNames } = file;
  const readings = document.reading ? [] : (outline?.readings ?? []).toReversed();
  const fitting = readings.filter((reading) => lacking(reading, header).length === 0 && isOfItsKind(reading, header));
  const recalled = fitting.find((reading) => header.isSameAs(reading.header)) ?? fitting[0];
  if (recalled === undefined && !namesColumns(given)) refuseChanged(readings, header, fileNames[0] ?? '');
  // The choices of two doubts may both name a column.
  const keys = KEYS.map((flag) => [flag, [...new Set(textsOf(given, flag))]] as const);
  let options = withFlags(given, { ...Object.fromEntries(keys), ...(given.across === 'metrics' && { across: [] }) });
  if (recalled) options = withRecalled(options, recalled, header);
  options = withFlags(options, impliedByDocument(document, options, header));
  const banded = options.bands.map((text) => text.replace(/=[^=]*$/, ''));
  const strata = [...options['stratum-column'], ...options.parts, ...options.alternatives, ...banded];
  const firstRelease = firstReleaseFlags(given, options, header, recalled !== undefined);
  options = withFlags(options, {
    ...firstRelease,
    'stratum-column': [...new Map(strata.map((name) => [columnKey(name), name])).values()],
  });
  if (document.reading) {
    const named = [
      ...columnsNamedIn(options, header),
      ...options.keep.map((text) => columnKey(text.replace(/=.*/s, ''))),
    ];
    const others = header.names.filter(
      (name, column) => name !== '' && !header.isRepeated(column) && !named.includes(columnKey(name)),
    );
    if (options.across === undefined)
      options = withFlags(options, { ignore: [...options.ignore.filter((name) => header.has(name)), ...others] });
  }
  const open = new Set<Topic>(firstRelease ? [] : document.reading ? ['signs'] : TOPICS);
  return { ...file, given, options, document, recalled, recalledKeys: new Set(recalled?.header.map(columnKey)), open };
}
