// Finds the stored reading that a later file goes by.
import { FileError, listSome, type Reading } from '@epistream/model';
import { FIGURE_FLAGS, figureColumnOf } from '../long-table/columns';
import { namesColumns, type ReadOptions } from '../options';
import { columnKey, type Header } from '../table/header';
import type { ReadState } from '../table/table';
import { quote } from '../wording';
import { type Premises, type ReadingOption, textsOf, withOption } from './draft';

/** The columns that tell a reading's rows apart. */
const KEYS = ['date-column', 'location-column', 'version-column', 'stratum-column'] as const;
/** Columns that a later file may drop. */
const EXTRAS = ['code-column', 'continent-column', 'attribute'] as const;
const LEAST_SHARED = 0.8;
const TIME = ['period', 'week-system', 'dated'] as const;
const SETTINGS = ['across', 'place', 'total', 'keep', 'count-rows', 'missing', 'repeats', 'stray-dates'] as const;

export function storedTexts(reading: Reading | undefined, name: ReadingOption): string[] {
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
  throw new FileError(
    `the header has changed: the dataset's earlier files were read by ${gone}, which this one lacks; ${advice}, or else use another dataset`,
    { line: header.line },
  );
}

/** Adds to the user's options what an earlier file with these columns was read by. The user's have the last word. */
export function recall({ given, outline, fileNames }: ReadState, header: Header): Premises {
  const readings = (outline?.readings ?? []).toReversed();
  const fitting = readings.filter((reading) => lacking(reading, header).length === 0 && isOfItsKind(reading, header));
  const recalled = fitting.find((reading) => header.isSameAs(reading.header)) ?? fitting[0];
  if (recalled === undefined) {
    if (!namesColumns(given)) refuseChanged(readings, header, fileNames[0] ?? '');
    return { given, options: given, recalled };
  }
  const named = [...KEYS, ...EXTRAS, ...FIGURE_FLAGS, 'ignore' as const].flatMap((flag) => textsOf(given, flag));
  const isOpen = (name: string): boolean => header.has(name) && !named.map(columnKey).includes(columnKey(name));
  let options: ReadOptions = given;
  const take = (name: ReadingOption, texts: readonly string[]): void => {
    if (textsOf(given, name).length === 0) options = withOption(options, name, texts);
  };
  for (const name of [...KEYS, ...EXTRAS]) take(name, storedTexts(recalled, name).filter(isOpen));
  const hasSameDates =
    textsOf(options, 'date-column').map(columnKey).join() ===
    storedTexts(recalled, 'date-column').map(columnKey).join();
  for (const name of [...SETTINGS, ...(hasSameDates ? TIME : [])]) take(name, storedTexts(recalled, name));
  options = withOption(options, 'blank', [...new Set([...given.blank, ...storedTexts(recalled, 'blank')])]);
  return { given, options, recalled };
}
