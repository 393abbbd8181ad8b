import {
  formatDay,
  parseDay,
  resolveSeries,
  stratumName,
  trimRun,
  UNNAMED_PLACES,
  withheldSeriesOf,
} from '@epistream/model';
import { DATASET, given } from '../../../test/support/pipeline';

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

export const WEEKLY_COUNT = { period: 'week', cumulative: false, measure: 'count' };
export const FIRST_WEEK = '2024-01-07';

/**
 * A file with a schema. Each row is a place, a metric, its labels, and its figures for the weeks from `FIRST_WEEK`, in
 * which null is a blank and `<5` a withheld count. Metrics are weekly counts unless the schema says otherwise.
 */
export function tableOf(rows, { metrics = [], dimensions = [], places = UNNAMED_PLACES, facts = {} } = {}) {
  const names = new Set([...rows.map(([, metric]) => metric), ...metrics.map(({ name }) => name)]);
  const meanings = [...names].map((name) => ({ name, ...WEEKLY_COUNT, ...metrics.find((one) => one.name === name) }));
  const schema = { places, dimensions, metrics: meanings };
  const series = new Map();
  const reports = new Map(Object.keys(facts).map((id) => [id, new Map()]));
  for (const [id, metric, labels, figures] of rows) {
    const stratum = Object.keys(labels).length > 0 ? { metric, labels } : undefined;
    const own = resolveSeries(schema, { name: stratum ? stratumName(stratum) : metric, kind: 'daily', stratum });
    const put = (one, figureOf) => {
      const dated = figures.map((figure, i) => [formatDay(parseDay(FIRST_WEEK) + 7 * i), figureOf(figure)]);
      series.set(one.name, one);
      reports.set(id, (reports.get(id) ?? new Map()).set(one.name, trimRun(reportsOf(Object.fromEntries(dated)))));
    };
    put(own, (figure) => (typeof figure === 'number' ? figure : NaN));
    if (figures.includes('<5')) put(withheldSeriesOf(own), (figure) => (figure === '<5' ? 1 : NaN));
  }
  const locations = [...reports].map(([id, own]) => ({
    location: { id, country: id, unlisted: true, ...facts[id] },
    reports: own,
  }));
  return { dataset: DATASET, schema, metrics: [...series.values()], locations, warnings: [] };
}

/** The answer's column `value`, with its notes' codes. */
export async function valuesOf(file, options = {}, query = 'series') {
  const { data, meta } = await (await given(file)).query(query, options);
  return { values: data.map(({ value }) => value), codes: meta.noteCodes.map(({ code }) => code), data, meta };
}
