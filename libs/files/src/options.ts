import {
  choiceOption,
  dayOption,
  type Flags,
  InputError,
  listOption,
  type OptionValues,
  PERIODS,
  switchOption,
  textOption,
} from '@epistream/model';

export const DATE_ORDERS = ['day-first', 'month-first', 'year-first'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** ISO weeks run from Monday to Sunday, and MMWR weeks from Sunday to Saturday. */
export const WEEK_SYSTEMS = ['iso', 'mmwr'] as const;
export type WeekSystem = (typeof WEEK_SYSTEMS)[number];

export const READ_OPTIONS = {
  as: textOption("the metric that a Johns Hopkins time series holds, if the file's name does not say", 'NAME'),
  date: dayOption("the day of a Johns Hopkins daily report, if the file's name does not say"),
  metrics: listOption('read these columns in place of the usual ones; separate with commas, or end in *', 'NAMES'),
  'date-order': choiceOption('how to read 01/02/03, if the file does not show it', DATE_ORDERS, undefined),
  decimal: choiceOption('the decimal mark, if the file does not show it', DECIMAL_MARKS, undefined),
  encoding: textOption('the encoding of a file that is not Unicode, such as windows-1251', 'NAME'),
  delimiter: textOption('what separates the fields: comma, semicolon, tab, pipe or one character', 'CHARACTER'),
  blank: listOption('text that stands for a figure not reported, such as n/a', 'TEXT'),
  'stray-dates': choiceOption(
    'what to do with a missing date, or a lone one years away from all others',
    ['keep', 'drop'],
    undefined,
  ),
  sheet: textOption('the sheet to read from a workbook, by name or number', 'NAME'),
  entry: textOption('the file to read from a zip archive', 'NAME'),
  'location-column': listOption('long table: the columns of country, province and county, in turn', 'COLUMN'),
  'code-column': textOption('long table: a column with a code for each place, such as ISO 3166 or FIPS', 'COLUMN'),
  'within-column': listOption('long table: a column of the higher places that the locations lie in', 'COLUMN'),
  place: textOption('long table: the location of the rows that name none', 'NAME'),
  'date-column': listOption('long table: the column of dates; repeat it for year and week, or start and end', 'COLUMN'),
  'week-system': choiceOption('long table: how weeks are numbered', WEEK_SYSTEMS, undefined),
  dated: choiceOption("long table: whether a week's date is its first day or its last", ['start', 'end'], undefined),
  across: choiceOption(
    'wide table: what the columns of figures are named by',
    ['dates', 'places', 'metrics'],
    undefined,
  ),
  'version-column': textOption(
    'long table: the column of the days on which its vintages were published, or its cases became known',
    'COLUMN',
  ),
  'stratum-column': listOption('long table: a column that splits the figures, such as age or pathogen', 'COLUMN'),
  parts: listOption('long table: a stratum column whose labels divide the same events, and add up', 'COLUMN'),
  alternatives: listOption(
    'long table: a stratum column whose labels are different things, and never add up',
    'COLUMN',
  ),
  bands: listOption('long table: make age bands that start at these ages, as in age=0,5,15,65', 'COLUMN=AGES'),
  total: listOption(
    'long table: the stratum that is the total of the others, if its label does not say so',
    'COLUMN=VALUE',
  ),
  keep: listOption('long table: read only the rows with this value; repeat it for more', 'COLUMN=VALUE'),
  ignore: listOption('long table: a column to leave out', 'COLUMN'),
  'count-rows': switchOption('line list: count the rows, each of which is one case'),
  missing: choiceOption(
    'long table: what a missing row says of a count; sparse is 0, until the last row of a place that usually has one',
    ['zero', 'sparse', 'unreported'],
    undefined,
  ),
  cumulative: listOption('long table: a column of running totals', 'COLUMN'),
  daily: listOption("long table: a column of each day's own figures", 'COLUMN'),
  count: listOption("long table: a column of each period's events, which add up over time", 'COLUMN'),
  level: listOption('long table: a column of a stock, such as patients in hospital, or of a rolling sum', 'COLUMN'),
  rate: listOption('long table: a column of figures per head, percentages or an index', 'COLUMN'),
  ratio: listOption('long table: a column that is one over another, and is pooled from their sums', 'NAME=A/B'),
  restarts: listOption('long table: the day of each year on which a running total starts again', 'COLUMN=MM-DD'),
  period: choiceOption('what one row covers, if the dates do not show it', PERIODS, undefined),
  attribute: listOption('long table: a column with one number a location, such as population', 'COLUMN'),
  in: textOption('the country that all the places are parts of; World says that they are countries', 'COUNTRY'),
  aggregate: listOption('a location that is the sum of others, and so is in a result only by name', 'NAME'),
  alias: listOption('take two spellings, in the file or the dataset, for one location', 'OLD=NEW'),
  'continent-column': textOption('long table: the column of continents', 'COLUMN'),
  repeats: choiceOption(
    'long table: whether rows for the same location and day must agree (the default), are added up, or the last stands',
    ['agree', 'add', 'last'],
    undefined,
  ),
} as const;

export type ReadOptions = OptionValues<typeof READ_OPTIONS>;

/** The options that only a table in no built-in layout has a use for. */
const COLUMN_OPTIONS = [
  'location-column',
  'code-column',
  'date-column',
  'across',
  'version-column',
  'stratum-column',
  'parts',
  'alternatives',
  'bands',
  'within-column',
  'total',
  'keep',
  'ignore',
  'count-rows',
  'cumulative',
  'daily',
  'count',
  'level',
  'rate',
  'ratio',
  'attribute',
] as const;

export function namesColumns(options: ReadOptions): boolean {
  return COLUMN_OPTIONS.some((name) => [options[name] || []].flat().length > 0);
}

/** The values of an option as the user would give them. */
export function textsOf(options: ReadOptions, name: string): string[] {
  return [options[name as keyof ReadOptions] || []].flat().map(String);
}

export function withFlags(options: ReadOptions, flags: Flags): ReadOptions {
  const values = Object.entries(flags).map(([name, texts]) => {
    if (!Object.hasOwn(READ_OPTIONS, name)) throw new InputError(`${JSON.stringify(name)} is no reading option`);
    return [name, READ_OPTIONS[name as keyof ReadOptions].read(texts, name)] as const;
  });
  return { ...options, ...Object.fromEntries(values) };
}
