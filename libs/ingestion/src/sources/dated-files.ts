// With `--published from-name`, files with dates in their names are the vintages of one table.
import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Day, dayOf, dayOption, formatDay, InputError, type Option, type RawOptions } from '@epistream/model';
import { parseSource, type Source } from './source';

const FROM_NAME = 'from-name';

const YEAR_FIRST = /(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?=\D|$|\d{4}(?:\d\d)?(?!\d))/g;
const YEAR_LAST = /(?<!\d)(\d\d?)([-_.])(\d\d?)\2((?:19|20)\d\d)(?!\d)/g;
/** What lies beside the tables in a folder. */
const CLUTTER = /^[.~]|^(readme|licen[sc]e)\b|\.(md|pdf)$/i;

const dayPublished = dayOption(
  `the day on which the file was published, by default the day it arrives; ${FROM_NAME} takes it from each file's name, and reads folders`,
);

/** `--published` where the files are at hand. Each source then has its own day, so `from-name` reads as none. */
export const PUBLISHED_OPTIONS: { readonly published: Option<Day | undefined> } = {
  published: {
    ...dayPublished,
    placeholder: `${dayPublished.placeholder}|${FROM_NAME}`,
    read: (texts, name) => (isFromName(texts) ? undefined : dayPublished.read(texts, name)),
  },
};

export function isFromName(published: RawOptions[string]): boolean {
  return String(published) === FROM_NAME;
}

/** The day in a name if its day comes before its month, and if it comes after. Of two dates the last counts. */
function readingsOf(name: string): (Day | undefined)[] {
  const days = [...name.matchAll(YEAR_FIRST)].map(([, year, , month, day]) =>
    dayOf(Number(year), Number(month), Number(day)),
  );
  const plain = days.findLast((day) => day !== undefined);
  if (plain !== undefined) return [plain, plain];
  const [, first = NaN, , second = NaN, year = NaN] = [...name.matchAll(YEAR_LAST)].at(-1)?.map(Number) ?? [];
  const readings = Number.isNaN(year) ? [] : [dayOf(year, second, first), dayOf(year, first, second)];
  if (readings.some((day) => day !== undefined)) return readings;
  throw new InputError(
    `the name ${JSON.stringify(name)} has no date, such as 2024-03-01, for --published ${FROM_NAME}`,
  );
}

/** The day in each name. One order of day and month must fit them all, and the other must not give other days. */
function daysInNames(names: readonly string[]): Day[] {
  const readings = names.map(readingsOf);
  const [one, other = one] = [0, 1]
    .map((order) => readings.map((days) => days[order]))
    .filter((days): days is Day[] => !days.includes(undefined));
  if (one?.every((day, i) => day === other![i])) return one;
  throw new InputError(
    "the files' names do not show whether the day or the month comes first; write them as YYYY-MM-DD",
  );
}

function filesOf(source: Source): Source[] {
  if (source.kind !== 'path' || !statSync(source.path, { throwIfNoEntry: false })?.isDirectory()) return [source];
  const paths = readdirSync(source.path)
    .filter((name) => !CLUTTER.test(name))
    .sort()
    .map((name) => join(source.path, name))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  if (paths.length === 0) throw new InputError(`the folder ${source.path} has no files`);
  return paths.map((path) => ({ kind: 'path', label: path, path }));
}

/** The sources in the order in which they are ingested. With `from-name` a folder is its files, and all go by date. */
export function parseSources(texts: readonly string[], published: RawOptions[string]): Source[] {
  const sources = texts.map(parseSource);
  if (!isFromName(published)) return sources;
  const files = sources.flatMap(filesOf);
  const days = daysInNames(files.map(({ label }) => basename(label)));
  return files
    .map((source, i) => ({ source, day: days[i]! }))
    .sort((a, b) => a.day - b.day)
    .map(({ source, day }) => ({ ...source, published: formatDay(day) }));
}
