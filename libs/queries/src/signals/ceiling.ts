import { measureOf, type Metric } from '@epistream/model';

const PERCENTAGE = /%|percent|pct|positivi|prozent|pourcent|porcent/i;
/** These percentages are no part of a whole. */
const UNBOUNDED = /change|growth|increase|excess|baseline|percentile|[aä]nderung|varia[tcz]/i;

/**
 * What the metric's figures cannot exceed. Only a name, with its stratum's labels, shows a percentage: a rate per head
 * may also have stayed below 100 so far.
 */
export function ceilingOf(metric: Pick<Metric, 'name' | 'measure'>): number {
  return measureOf(metric) === 'rate' && PERCENTAGE.test(metric.name) && !UNBOUNDED.test(metric.name) ? 100 : Infinity;
}
