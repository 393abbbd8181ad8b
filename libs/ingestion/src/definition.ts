import { InputError, LIMITS, type Metric, METRIC_KINDS, metricNameFault } from '@epistream/model';

/** Reads the body of `PUT /v1/datasets/{id}`. */
export function parseDefinition(text: string): Metric[] {
  const shape = 'the body must be JSON such as {"metrics":[{"name":"cases","kind":"cumulative"}]}';
  let metrics: unknown;
  try {
    ({ metrics } = JSON.parse(text) as { metrics?: unknown });
  } catch {
    throw new InputError(shape);
  }
  if (!Array.isArray(metrics) || metrics.length === 0) throw new InputError(shape);
  if (metrics.length > LIMITS.metrics) throw new InputError(`a dataset may have at most ${LIMITS.metrics} metrics`);

  const names = new Set<string>();
  return (metrics as (Partial<Metric> | null)[]).map((metric) => {
    const { name, kind } = metric ?? {};
    if (typeof name !== 'string') throw new InputError(shape);
    const fault = metricNameFault(name);
    if (fault) throw new InputError(fault);
    if (!kind || !METRIC_KINDS.includes(kind)) {
      throw new InputError(`the kind of ${JSON.stringify(name)} must be ${METRIC_KINDS.join(' or ')}`);
    }
    if (names.has(name)) throw new InputError(`the metric ${JSON.stringify(name)} is given twice`);
    names.add(name);
    return { name, kind };
  });
}
