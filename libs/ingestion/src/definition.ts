// How another producer declares a dataset: the body of `PUT /v1/datasets/{id}`.
import {
  type DatasetOutline,
  type Declaration,
  FileError,
  InputError,
  meaningOf,
  MEASURES,
  type Metric,
  METRIC_KINDS,
  metricCountFault,
  metricNameFault,
  PER_PERIOD,
  PERIODS,
  type Publication,
  resolveSeries,
  type Schema,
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

function parseSeries(given: readonly (object | null)[]): Metric[] {
  const metrics = given.map((metric) => parseMetric(metric ?? {}));
  const fault = metricCountFault(metrics);
  if (fault) throw new InputError(fault);
  const names = new Set<string>();
  for (const { name } of metrics) {
    if (names.has(name)) throw new InputError(`the metric ${JSON.stringify(name)} is given twice`);
    names.add(name);
  }
  return metrics;
}

/** The body lists stored series, each with its `kind`, or is a schema, whose metrics say if they are `cumulative`. */
export async function parseDefinition(text: string): Promise<Declaration> {
  let body: { metrics?: unknown } | null;
  try {
    body = JSON.parse(text) as typeof body;
  } catch {
    throw new InputError(SHAPE);
  }
  if (!Array.isArray(body?.metrics) || body.metrics.length === 0) throw new InputError(SHAPE);
  const given = body.metrics as ({ kind?: unknown; cumulative?: unknown } | null)[];
  const isSchema =
    given.every((metric) => metric?.kind === undefined) &&
    ('dimensions' in body || given.some((metric) => metric?.cumulative !== undefined));
  return isSchema ? (await import('@epistream/model/schemas')).parseSchema(body) : parseSeries(given);
}

/** A declaration as it waits in the queue. */
export type Definition = Pick<Publication, 'metrics' | 'schema'>;

function seriesNamed(schema: Schema, name: string): Metric {
  return resolveSeries(schema, { name, kind: PER_PERIOD });
}

/** A schema does not list its labels, so where it has dimensions, each stratum is declared by its first record. */
export function definitionFrom(declaration: Declaration): Definition {
  if (!('metrics' in declaration)) return { metrics: declaration };
  const whole = declaration.dimensions.length > 0 ? [] : declaration.metrics;
  return { metrics: whole.map(({ name }) => seriesNamed(declaration, name)), schema: declaration };
}

/** Refuses a schema that contradicts the stored one, which would otherwise win in silence. */
export function readDefinition({ metrics, schema }: Definition, outline: DatasetOutline): Publication {
  const publication = { dataset: undefined, metrics, locations: [], warnings: [] };
  if (!schema) return publication;
  for (const { name } of outline.schema?.metrics ?? []) {
    if (!schema.metrics.some((metric) => metric.name === name)) continue;
    const [held, given] = [outline.schema!, schema].map((one) => meaningOf(seriesNamed(one, name)));
    if (held === given) continue;
    throw new FileError(
      `the dataset holds ${JSON.stringify(name)} as a ${held}, not a ${given}; to correct that, set its schema`,
    );
  }
  return { ...publication, schema, ...(schema.dimensions.length > 0 && { admitsStrata: true }) };
}
