import { choiceOption, dayOption, listOption, type OptionValues, textOption } from '@epistream/model';

export const DATE_ORDERS = ['day-first', 'month-first', 'year-first'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export const READ_OPTIONS = {
  as: textOption("The metric that a Johns Hopkins time series holds, if the file's name does not say", 'NAME'),
  date: dayOption("The day of a Johns Hopkins daily report, if the file's name does not say"),
  metrics: listOption('Read these columns in place of the usual ones; separate with commas, or end in *', 'NAMES'),
  'date-order': choiceOption('How to read 01/02/03, if the file does not show it', DATE_ORDERS, undefined),
  decimal: choiceOption('The decimal mark, if the file does not show it', DECIMAL_MARKS, undefined),
  encoding: textOption('The encoding of a file that is not Unicode, such as windows-1251', 'NAME'),
  delimiter: textOption('What separates the fields: comma, semicolon, tab, pipe or one character', 'CHARACTER'),
  blank: listOption('Text that stands for a figure not reported, such as n/a', 'TEXT'),
  sheet: textOption('The sheet to read from a workbook, by name or number', 'NAME'),
  entry: textOption('The file to read from a zip archive', 'NAME'),
  'location-column': listOption('Long table: the column of locations; repeat for country, province, county', 'COLUMN'),
  'date-column': textOption('Long table: the column of dates', 'COLUMN'),
  cumulative: listOption('Long table: a column of running totals', 'COLUMN'),
  daily: listOption("Long table: a column of each day's own figures", 'COLUMN'),
  attribute: listOption('Long table: a column with one number a location, such as population', 'COLUMN'),
  'continent-column': textOption('Long table: the column of continents', 'COLUMN'),
  repeats: choiceOption(
    'Long table: whether rows for the same location and day must agree (the default) or are added up',
    ['agree', 'add'],
    undefined,
  ),
} as const;

export type ReadOptions = OptionValues<typeof READ_OPTIONS>;
