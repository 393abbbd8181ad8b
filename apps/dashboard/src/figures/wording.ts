import type { Metric } from '@epistream/model';

const DATASETS = new Map([
  ['jhu', 'Johns Hopkins CSSE'],
  ['jhu-us', 'Johns Hopkins CSSE, US counties'],
  ['owid', 'Our World in Data'],
  ['italy-vaccines', 'Italian government vaccination data'],
  ['who', 'World Health Organization'],
]);

export const GENERATED_WARNING = 'These figures were generated for demonstration. They describe no real outbreak.';

/** What figures say of where they come from. */
export interface Origin {
  readonly id: string;
  readonly generated: boolean;
}

export function creditOf({ id, generated }: Origin): string {
  return generated ? 'Generated data, not real' : (DATASETS.get(id) ?? `Dataset ${id}`);
}

/** A metric's or attribute's name as words. */
export function wordsOf(name: string): string {
  const band = /^(female|male)\.(.+)$/.exec(name);
  return band ? `doses (${band[1]}, ${band[2]})` : name.replaceAll('_', ' ').replace(/\bgdp\b/, 'GDP');
}

/** What the metric counts, such as "cases". */
export function nounOf({ name }: Metric): string {
  return wordsOf(name).replace(/^total /, '');
}

/** What one day's value is, such as "new cases". */
export function valuesOf(metric: Metric): string {
  return metric.kind === 'cumulative' ? `new ${nounOf(metric)}` : wordsOf(metric.name);
}

/** Its publisher has averaged it over several days already. */
export function isSmoothed({ name }: Metric): boolean {
  return name.includes('smoothed');
}

/** Rates of several places cannot be added up, so charts average them. */
export function isRate({ name }: Metric): boolean {
  return /_per_|_rate$|_index$/.test(name);
}
