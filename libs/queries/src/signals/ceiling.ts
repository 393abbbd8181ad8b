import type { ChosenMetric } from '../strata';

/** What the metric's figures cannot exceed. Only the schema shows a percentage: a rate per head may also stay below 100. */
export function ceilingOf({ meaning }: Pick<ChosenMetric, 'meaning'>): number {
  return meaning.unit === '%' && meaning.measure !== 'count' ? 100 : Infinity;
}
