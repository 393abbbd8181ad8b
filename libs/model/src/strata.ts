import { getOrCreate, groupBy } from './collections';
import { LIMITS } from './limits';
import { measureOf, MEASURES, type Metric } from './metric';
import { compareText, formatCount } from './text';
import { holdsFigures } from './withheld';

/** The name that users know the metric by, which all the strata of a file's column share. */
export function publicNameOf({ name, stratum }: Pick<Metric, 'name' | 'stratum'>): string {
  return stratum?.metric ?? name;
}

/** By public name, in the order of first appearance. A metric with no strata is a group of one. */
export function groupStrata<Stored extends Metric>(metrics: readonly Stored[]): Map<string, Stored[]> {
  return groupBy(metrics, publicNameOf);
}

/** The columns that tell the strata apart, and the labels in each, all in code point order. */
export function strataColumnsOf(metrics: readonly Metric[]): { column: string; values: string[] }[] {
  const columns = new Map<string, Set<string>>();
  for (const { stratum } of metrics) {
    for (const [column, label] of Object.entries(stratum?.labels ?? {})) {
      getOrCreate(columns, column, () => new Set()).add(label);
    }
  }
  return [...columns.keys()]
    .sort(compareText)
    .map((column) => ({ column, values: [...columns.get(column)!].sort(compareText) }));
}

/** Its labels in the order of their columns, as one text. */
function sortKeyOf({ stratum }: Metric): string {
  const labels = stratum?.labels ?? {};
  return Object.keys(labels)
    .sort(compareText)
    .map((column) => labels[column])
    .join('\0');
}

/** The order of preference where one stratum must stand for a metric: counts, levels, rates, then by code point. */
export function compareStrata(a: Metric, b: Metric): number {
  return MEASURES.indexOf(measureOf(a)) - MEASURES.indexOf(measureOf(b)) || compareText(sortKeyOf(a), sortKeyOf(b));
}

/** Why one dataset cannot hold these metrics, or undefined when it can. A name that repeats counts once. */
export function metricCountFault(series: readonly Metric[]): string | undefined {
  const metrics = series.filter(holdsFigures);
  const named = groupStrata(metrics).size;
  if (named > LIMITS.metrics) return `the dataset would have ${named} metrics, and the limit is ${LIMITS.metrics}`;
  const stored = new Set(metrics.map(({ name }) => name)).size;
  if (stored <= LIMITS.strata) return undefined;
  return `the dataset would have ${formatCount(stored)} strata in all, and the limit is ${formatCount(LIMITS.strata)}`;
}
