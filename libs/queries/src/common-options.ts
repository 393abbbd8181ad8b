import {
  choiceOption,
  dayOption,
  ingestionOption,
  listOption,
  numberOption,
  type Option,
  type OptionValues,
  switchOption,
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

export const AREA_LEVELS = ['location', 'province', 'country', 'continent', 'world'] as const;
/** One of `AREA_LEVELS`, or the name of a higher level in the dataset's schema. */
export type AreaLevel = string;

const levelOptions = new WeakSet<Option>();

/** Which names it takes depends on the dataset, so `answer` checks it. */
export function byOption(fallback: (typeof AREA_LEVELS)[number]): Option<AreaLevel> {
  const text = textOption(
    "how locations are grouped into areas; the name of any of the dataset's own levels works too",
    `${AREA_LEVELS.join('|')}|LEVEL`,
  );
  const option: Option<AreaLevel> = {
    ...text,
    schema: { ...text.schema, anyOf: [{ enum: AREA_LEVELS }, text.schema], examples: AREA_LEVELS, default: fallback },
    read(texts, name) {
      const given = text.read(texts, name) ?? fallback;
      return AREA_LEVELS.find((level) => level === given.toLowerCase()) ?? given;
    },
  };
  levelOptions.add(option);
  return option;
}

export function isLevelOption(option: Option | undefined): boolean {
  return option !== undefined && levelOptions.has(option);
}

export const SPLIT_OPTION = {
  split: listOption('give the rows of every label of this stratum column, in a further column of that name', 'COLUMN'),
};

export const PER_HEAD_OPTIONS = {
  per: textOption(
    'divide by this attribute, such as population, or metric, such as tests, summed over the same locations; ' +
      'total:COLUMN divides by the same metric with where lifted from that column',
    'NAME|total[:COLUMN]',
  ),
  scale: numberOption('multiply the result, as by 100000', { min: 1, max: 1_000_000_000 }, 1),
};

export const statOption = choiceOption(
  "the sum of the area's locations, or the plain mean of those with a value; by default counts and levels are " +
    'summed, ratios pooled, and rates weighted by population',
  ['sum', 'mean'],
  undefined,
);

export const ciOption = switchOption(
  "add lower and upper, the 95% limits: Wilson's for a share, exact Poisson for a count or a rate per head",
);

export const orderOption = choiceOption('what locations are ranked by', TREND_ORDERS, WEEKLY_DEFAULTS.order);
