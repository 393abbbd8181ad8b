import { parseDay, stratumName } from '@epistream/model';
import { DATASET } from '../../../test/support/pipeline';

export const WEEKLY = { kind: 'daily', period: 'week', measure: 'count' };

/** Figures by date as a run. */
export function reportsOf(figures: Record<string, number>) {
  const days = Object.keys(figures).map(parseDay);
  const start = Math.min(...days);
  const values = new Float64Array(Math.max(...days) + 1 - start).fill(NaN);
  Object.values(figures).forEach((figure, i) => (values[days[i] - start] = figure));
  return { start, values };
}

/** A file of one metric, `m`. Each location has its figures by date, and may have attributes and other facts. */
export function fileOf(meaning, locations: Record<string, Record<string, number>>, facts = {}) {
  return {
    dataset: DATASET,
    metrics: [{ name: 'm', ...meaning }],
    locations: Object.entries(locations).map(([id, figures]) => ({
      location: { id, country: id.split('/')[0], ...facts[id] },
      reports: new Map([['m', reportsOf(figures)]]),
    })),
    warnings: [],
  };
}

/** One week of the metric `m` in Kenya. Each stratum is its labels, its figure, and what else its metric says. */
export function strataFile(strata, { date = '2024-01-07', attributes = {} } = {}) {
  const metrics = strata.map(([labels, , { population, ...meaning } = {}]) => {
    const stratum = { metric: 'm', labels, population };
    return { name: stratumName(stratum), ...WEEKLY, ...meaning, stratum };
  });
  const reports = new Map(metrics.map(({ name }, i) => [name, reportsOf({ [date]: strata[i][1] })]));
  return {
    dataset: DATASET,
    metrics,
    locations: [{ location: { id: 'Kenya', country: 'Kenya', attributes }, reports }],
    warnings: [],
  };
}
