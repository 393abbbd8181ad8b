import { addsOverTime, measureOf, type Metric, type Period, PERIOD_ADJECTIVES, periodOf } from '@epistream/model';
import { capitalise, showDate } from './format';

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

export const GENERATED_WARNING = 'These figures were generated for demonstration. They describe no real outbreak.';

export const LONE_TOTAL = 'The running total had been reported only once by then, so there is no telling what is new.';

export const SPREAD_CAUTION =
  'The file’s rows cover many days, such as years. A week’s figure may be an even share of one, which shows no real trend.';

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
  return title ?? TITLES.get(id) ?? subject ?? capitalise(id.replace(/[-_]+/g, ' '));
}

export function creditOf({ id, generated, title, credit }: Origin): string {
  return generated ? 'Generated data, not real' : (credit ?? DATASETS.get(id) ?? title ?? `Dataset ${id}`);
}

/** A metric's or attribute's name as words. */
export function wordsOf(name: string): string {
  const band = /^(female|male)\.(.+)$/.exec(name);
  return band ? `doses (${band[1]}, ${band[2]})` : name.replaceAll('_', ' ').replace(/\bgdp\b/, 'GDP');
}

/** A metric whose own name, such as `value`, says nothing goes by a label of its stratum. */
export type LabelledMetric = Metric & {
  readonly label?: string | undefined;
  /** The stratum column that has the label. */
  readonly labelColumn?: string | undefined;
};

/** What the metric counts, such as "cases". */
export function nounOf({ name, label }: LabelledMetric): string {
  return wordsOf(label ?? name).replace(/^total /, '');
}

/** What one day's value is, such as "new cases". */
export function valuesOf(metric: LabelledMetric): string {
  return metric.kind === 'cumulative' ? `new ${nounOf(metric)}` : wordsOf(metric.label ?? metric.name);
}

/** Its publisher has averaged it over several days already. */
export function isSmoothed({ name }: Metric): boolean {
  return name.includes('smoothed');
}

export function isRate(metric: Metric): boolean {
  return measureOf(metric) === 'rate';
}

/** A metric in a menu. Charts draw a running total as its rises, so one that is named a total says so. */
export function metricLabel(metric: Metric): string {
  const words = wordsOf(metric.name);
  return capitalise(
    metric.kind === 'cumulative' && words !== nounOf(metric) ? `${valuesOf(metric)}, from totals` : words,
  );
}

/** What the figure of one period is, such as "weekly new cases" or "ICU patients, weekly mean". */
export function figuresOf(metric: Metric, every: Period = periodOf(metric), perHead = false): string {
  const [values, adjective] = [`${valuesOf(metric)}${perHead ? ' per 100,000 people' : ''}`, PERIOD_ADJECTIVES[every]];
  if (!addsOverTime(metric)) return `${values}, ${every === periodOf(metric) ? `by ${every}` : `${adjective} mean`}`;
  return values.includes(adjective) || (every === 'week' && /^wk /i.test(values)) ? values : `${adjective} ${values}`;
}

/** The option `as-of` in words: a date, or `ingestion 3`. */
export function asOfText(asOf: string): string {
  return /^\d{4}-\d\d-\d\d$/.test(asOf) ? showDate(asOf) : `ingestion ${asOf}`;
}
