// Which sums of parts are stored, and which series the rollups summarise. It follows from the definition alone, so that
// every replay of the log decides alike.
import {
  type Conditions,
  firstTermsOf,
  groupBy,
  type HeldSeries,
  holdsFigures,
  labelsOfSeries,
  mapTerms,
  type Metric,
  planSeries,
  StrataIndex,
  stratumName,
  termsOf,
} from '@epistream/model';
import { type Definition, type KeptSum, keyOfSum, type Upkeep } from '@epistream/store';

/** Besides each metric's default. Every summarised series has its tables made again after each ingestion. */
const SUMMARISED_ALTERNATIVES = 16;
const MAX_ALTERNATIVES = 512;
/** A sum is made again from all its parts in each page that has changed. A larger one is left to the queries. */
const MAX_TERMS = 2048;
const MAX_TERMS_IN_ALL = 20_000;

type Index = StrataIndex<HeldSeries>;

function alternativesOf(index: Index, series: Metric): [dimension: string, label: string][] {
  return Object.entries(labelsOfSeries(series)).filter(([name]) => index.dimension(name).kind === 'alternatives');
}

/** Each metric's default, and then each of its alternatives that the limit leaves room for. */
function questionsOf(index: Index, metrics: readonly string[]): { metric: string; conditions: Conditions }[] {
  const alternatives = metrics.flatMap((metric) =>
    [...groupBy(index.strataOf(metric), (series) => JSON.stringify(alternativesOf(index, series))).values()]
      .map(([first]) => new Map(alternativesOf(index, first!).map(([name, label]) => [name, [label]])))
      .flatMap((conditions) => (conditions.size > 0 ? { metric, conditions } : [])),
  );
  return [...metrics.map((metric) => ({ metric, conditions: new Map() })), ...alternatives.slice(0, MAX_ALTERNATIVES)];
}

function plan(definition: Definition): Upkeep {
  const figures = definition.series.filter(holdsFigures);
  const index = new StrataIndex(
    definition.schema,
    figures.map((series) => ({ ...series, cells: 1, lastDay: null })),
  );
  // A ratio that has no column of its own is not stored.
  const metrics = index.metricNames().filter((metric) => definition.find(index.strataOf(metric)[0]!.name));
  const sums = new Map<string, KeptSum>();
  const summarised = new Set<string>();
  let termsInAll = 0;
  for (const { metric, conditions } of questionsOf(index, metrics)) {
    const { sum, meaning } = planSeries(index, metric, conditions);
    const [first, ...more] = firstTermsOf(sum) as [HeldSeries, ...HeldSeries[]];
    const terms = termsOf(sum).length;
    const summarise = (name: string): unknown =>
      summarised.size < metrics.length + SUMMARISED_ALTERNATIVES && summarised.add(name);
    // A file's own total serves nearly every place, so the few that add their parts are left to the queries.
    if (
      more.length === 0 ||
      meaning.measure !== 'count' ||
      terms > MAX_TERMS ||
      termsInAll + terms > MAX_TERMS_IN_ALL
    ) {
      if (more.length === 0) summarise(first.name);
      continue;
    }
    // The name outlasts a change in the terms, so that a new part patches the sum and does not start another.
    const name = `sum*${stratumName({ metric, labels: Object.fromEntries(alternativesOf(index, first)) })}`;
    if (sums.has(name)) continue;
    const { kind, period, measure, weekEnds, restarts } = first;
    sums.set(name, {
      series: { name, kind, period, measure, weekEnds, restarts },
      sum: mapTerms(sum, (term) => definition.ordinalOf(term.name)!),
      key: keyOfSum(sum),
    });
    termsInAll += terms;
    summarise(name);
  }
  return { type: 'upkeep', sums: [...sums.values()], summarised: [...summarised] };
}

/** A replica's partitions share one definition. */
const plans = new WeakMap<Definition, Upkeep>();

export function planUpkeep(definition: Definition): Upkeep {
  if (!plans.has(definition)) plans.set(definition, plan(definition));
  return plans.get(definition)!;
}
