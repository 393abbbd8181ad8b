import {
  choiceOption,
  dayOption,
  listOption,
  ingestionOption,
  numberOption,
  type Option,
  type OptionValues,
  textOption,
} from '@epistream/model';
import { TREND_ORDERS, WEEKLY_DEFAULTS } from '@epistream/statistics';

export const COMMON_OPTIONS = {
  metric: textOption("which series; by default the dataset's first", 'NAME'),
  where: listOption("keep this stratum, as in age=0-4; by default the file's own total", 'COLUMN=VALUE'),
  from: dayOption('keep this day and later ones'),
  to: dayOption('keep this day and earlier ones'),
  location: listOption('keep this location, even an aggregate', 'NAME'),
  country: listOption("keep this country's locations; ISO codes and common names work", 'NAME'),
  continent: listOption("keep this continent's locations", 'NAME'),
  exclude: listOption('drop this location', 'NAME'),
  assign: listOption('put a location on another continent, as in Russia:Asia', 'LOCATION:CONTINENT'),
  first: choiceOption("a cumulative series' first value: zero, or its first total", ['zero', 'total'], 'zero'),
  'as-of': ingestionOption('answer as the dataset stood after this ingestion, or the last one published by this day'),
};

/** Each query has its own idea of `metric`. */
export type CommonOptions = OptionValues<Omit<typeof COMMON_OPTIONS, 'metric'>>;

const AREA_LEVELS = ['location', 'province', 'country', 'continent', 'world'] as const;
export type AreaLevel = (typeof AREA_LEVELS)[number];

export function byOption(fallback: AreaLevel): Option<AreaLevel> {
  return choiceOption('how locations are grouped into areas', AREA_LEVELS, fallback);
}

export const PER_HEAD_OPTIONS = {
  per: textOption('divide by this attribute, such as population, summed over the same locations', 'ATTRIBUTE'),
  scale: numberOption('multiply the result, as by 100000', { min: 1, max: 1_000_000_000 }, 1),
};

export const statOption = choiceOption(
  "the sum of the area's locations, or the plain mean of those with a value; by default counts and levels are " +
    'summed, and rates weighted by population',
  ['sum', 'mean'],
  undefined,
);

export const orderOption = choiceOption('what locations are ranked by', TREND_ORDERS, WEEKLY_DEFAULTS.order);
