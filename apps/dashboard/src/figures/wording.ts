import {
  addsOverPlaces,
  addsOverTime,
  type FigureMeaning,
  type Metric,
  type Operand,
  type Period,
  PERIOD_ADJECTIVES,
  periodOf,
} from '@epistream/model';
import { capitalise, showDate, spaced } from './format';

const DATASETS = new Map([
  ['jhu', 'Johns Hopkins CSSE'],
  ['jhu-us', 'Johns Hopkins CSSE, US counties'],
  ['owid', 'Our World in Data'],
  ['italy-vaccines', 'Italian government vaccination data'],
  ['who', 'World Health Organization'],
]);

/** The diseases of the built-in layouts, for a dataset that has no title. */
const TITLES = new Map([
  ['jhu', 'COVID-19'],
  ['jhu-us', 'COVID-19 in the United States'],
  ['italy-vaccines', 'COVID-19 vaccinations in Italy'],
  ['who', 'COVID-19'],
]);

/** How the field spells some words that a dataset's id has in small letters. */
const SPELLINGS = new Map([
  ...'ARI CDC ECDC ED ERVISS HIV ICU ILI ILINet JHU RKI RSV SARI UK UKHSA US WHO FluSight'
    .split(' ')
    .map((word) => [word.toLowerCase(), word] as const),
  ...Object.entries({ covid: 'COVID-19', covid19: 'COVID-19', flu: 'influenza' }),
]);

export const GENERATED_WARNING = 'These figures were generated for demonstration. They describe no real outbreak.';

export const LONE_TOTAL = 'The running total had been reported only once by then, so there is no telling what is new.';

export const SPREAD_CAUTION =
  'The file’s rows cover many days, such as years. A week’s figure may be an even share of one, which shows no real trend.';

/** How many days the newest figure may lie back, by the period of the reports, for the data to count as current. */
export const CURRENT_DAYS = { day: 14, week: 28, month: 92, quarter: 275, year: 730 };

/** What figures say of where they come from. */
export interface Origin {
  readonly id: string;
  readonly generated: boolean;
  readonly title?: string | null;
  /** What the reader calls a dataset that has no title. It is no credit. */
  readonly subject?: string | undefined;
  readonly credit?: string | null;
  readonly firstDate?: string | null;
}

export function isTitled({ id, title, generated }: Origin): boolean {
  return !!title || generated || TITLES.has(id);
}

export function titleOf({ id, title, subject }: Origin): string {
  const words = id
    .replace('covid-19', 'covid')
    .split(/[-_]+/)
    .map((word) => SPELLINGS.get(word) ?? word);
  return title ?? TITLES.get(id) ?? subject ?? DATASETS.get(id) ?? capitalise(words.join(' '));
}

export function creditOf({ id, generated, title, credit }: Origin): string {
  return generated ? 'Generated data, not real' : (credit ?? DATASETS.get(id) ?? title ?? `Dataset ${id}`);
}

/** A metric with what its schema says to readers. */
export type TitledMetric = Metric & Pick<FigureMeaning, 'title' | 'unit' | 'ratio' | 'perHead' | 'smoothed'>;

/** What the metric counts, such as "cases". */
export function nounOf({ name, title }: Pick<TitledMetric, 'name' | 'title'>): string {
  return title ?? spaced(name);
}

/** What one day's value is, such as "new cases". */
export function valuesOf(metric: TitledMetric): string {
  return metric.kind === 'cumulative' ? `new ${nounOf(metric)}` : nounOf(metric);
}

/** Such as "positivity (%)", for a title or a heading that stands over bare numbers. */
export function inUnit(words: string, { unit }: Pick<TitledMetric, 'unit'>): string {
  // Words such as "cases per million" need no second "per".
  return unit === undefined || words.split(' ').includes(unit.split(' ')[0]!) ? words : `${words} (${unit})`;
}

/** A rate or a ratio. It is not divided by a population, and is never added up. */
export function isRelative(metric: Metric): boolean {
  return !addsOverPlaces(metric);
}

/** Whether several places together have a figure that describes them: a sum, or a ratio of sums. */
export function poolsOverPlaces(metric: TitledMetric): boolean {
  return addsOverPlaces(metric) || metric.ratio !== undefined || metric.perHead?.count !== undefined;
}

/** A metric in a menu. Charts draw a running total as its rises, so it says so. */
export function metricLabel(metric: TitledMetric): string {
  const isNamedTotal = metric.kind === 'cumulative' && metric.title !== undefined;
  return capitalise(inUnit(isNamedTotal ? `${valuesOf(metric)}, from totals` : nounOf(metric), metric));
}

/** What the figure of one period is, such as "weekly new cases" or "ICU patients, weekly mean". */
export function figuresOf(metric: TitledMetric, every: Period = periodOf(metric), perHead = false): string {
  const values = perHead ? `${valuesOf(metric)} per 100,000 people` : inUnit(valuesOf(metric), metric);
  if (addsOverTime(metric)) return `${PERIOD_ADJECTIVES[every]} ${values}`;
  return `${values}, ${every === periodOf(metric) || metric.ratio ? `by ${every}` : `${PERIOD_ADJECTIVES[every]} mean`}`;
}

/** Says what a ratio is made of. Undefined for any other metric. */
export function ratioText(metric: TitledMetric, metrics: readonly TitledMetric[]): string | undefined {
  if (!metric.ratio) return undefined;
  const side = ({ metric: name, where }: Operand): string =>
    where ? Object.values(where).join(', ') : nounOf(metrics.find((other) => other.name === name) ?? { name });
  const { numerator, denominator } = metric.ratio;
  return `${capitalise(nounOf(metric))} is the ratio of ${side(numerator)} to ${side(denominator)}. Over several places or periods, each of the two is added up first.`;
}

/** The option `as-of` in words: a date, or `ingestion 3`. */
export function asOfText(asOf: string): string {
  return /^\d{4}-\d\d-\d\d$/.test(asOf) ? showDate(asOf) : `ingestion ${asOf}`;
}
