import {
  InputError,
  MEASURES,
  type Metric,
  METRIC_KINDS,
  metricCountFault,
  metricNameFault,
  PERIODS,
  type Stratum,
  stratumName,
  WEEK_ENDS,
} from '@epistream/model';

const SHAPE = 'the body must be JSON such as {"metrics":[{"name":"cases","kind":"cumulative"}]}';

function checkName(name: unknown): string {
  if (typeof name !== 'string') throw new InputError(SHAPE);
  const fault = metricNameFault(name);
  if (fault) throw new InputError(fault);
  return name;
}

function parseStratum(name: string, given: unknown): Stratum {
  const { metric, labels, population } = (given ?? {}) as Partial<Stratum>;
  const isObject = typeof labels === 'object' && labels !== null && !Array.isArray(labels);
  if (!isObject || Object.values(labels).some((label) => typeof label !== 'string')) {
    throw new InputError(
      `the stratum of ${JSON.stringify(name)} must be such as {"metric":"cases","labels":{"age":"0-4"}}`,
    );
  }
  const stratum = {
    metric: checkName(metric),
    labels,
    ...(population !== undefined && { population: checkName(population) }),
  };
  if (name === stratumName(stratum)) return stratum;
  throw new InputError(`the stratum ${JSON.stringify(name)} must be named ${JSON.stringify(stratumName(stratum))}`);
}

function parseMetric(given: Partial<Record<keyof Metric, unknown>>): Metric {
  const name = checkName(given.name);
  const choice = <const Choice extends string>(property: keyof Metric, choices: readonly Choice[]): Choice => {
    const found = choices.find((one) => one === given[property]);
    if (found) return found;
    throw new InputError(`the ${property} of ${JSON.stringify(name)} must be ${choices.join(' or ')}`);
  };
  if (given.weekEnds !== undefined && given.period !== 'week') {
    throw new InputError(`${JSON.stringify(name)} has weekEnds, so its period must be week`);
  }
  return {
    name,
    kind: choice('kind', METRIC_KINDS),
    ...(given.period !== undefined && { period: choice('period', PERIODS) }),
    ...(given.measure !== undefined && { measure: choice('measure', MEASURES) }),
    ...(given.weekEnds !== undefined && { weekEnds: choice('weekEnds', WEEK_ENDS) }),
    ...(given.stratum !== undefined && { stratum: parseStratum(name, given.stratum) }),
    ...(given.missing !== undefined && { missing: choice('missing', ['zero']) }),
    ...(given.spread === true && { spread: true }),
  };
}

/** Reads the body of `PUT /v1/datasets/{id}`. */
export function parseDefinition(text: string): Metric[] {
  let given: unknown;
  try {
    given = (JSON.parse(text) as { metrics?: unknown }).metrics;
  } catch {
    throw new InputError(SHAPE);
  }
  if (!Array.isArray(given) || given.length === 0) throw new InputError(SHAPE);
  const metrics = (given as (object | null)[]).map((metric) => parseMetric(metric ?? {}));
  const fault = metricCountFault(metrics);
  if (fault) throw new InputError(fault);
  const names = new Set<string>();
  for (const { name } of metrics) {
    if (names.has(name)) throw new InputError(`the metric ${JSON.stringify(name)} is given twice`);
    names.add(name);
  }
  return metrics;
}
