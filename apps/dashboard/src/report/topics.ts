// What a bulletin reports on: each alternative of each metric, such as each disease's cases, as the schema has them.
import {
  fold,
  getOrCreate,
  hasLabels,
  type Labels,
  labelsOfSeries,
  type DatasetSummary,
  type Operand,
} from '@epistream/model';
import { capitalise, spaced } from '../figures/format';
import {
  conditionsOf,
  dimensionOf,
  labelsIn,
  labelsToName,
  labelText,
  type ShownMetric,
  shownMetric,
  strataIndexOf,
} from '../figures/strata';

/** One series of a dataset, as options `metric` and `where` give it. */
export interface Choice {
  readonly metric: ShownMetric;
  /** Its alternatives. */
  readonly labels: Labels;
  readonly where: readonly string[];
}

export interface Topic extends Choice {
  /** The alternatives that tell it from the dataset's other topics, such as `Measles`. Empty where there are none. */
  readonly label: string;
  /** The ratio of which it is the numerator. */
  readonly positivity?: Choice | undefined;
}

/** The sets of alternatives that the metric has figures for, among those that the conditions keep. */
function alternativesOf(dataset: DatasetSummary, metric: string, where: readonly string[]): Labels[] {
  const found = new Map<string, Labels>();
  for (const series of strataIndexOf(dataset).strataOf(metric)) {
    const pairs = Object.entries(labelsOfSeries(series)).filter(
      ([column]) => dimensionOf(dataset, column).kind === 'alternatives',
    );
    const isKept = pairs.every(([column, label]) => {
      const asked = labelsIn(where, column);
      return asked.length === 0 || asked.some((other) => fold(other) === fold(label));
    });
    if (series.cells > 0 && isKept) getOrCreate(found, JSON.stringify(pairs), () => Object.fromEntries(pairs));
  }
  return [...found].sort(([a], [b]) => a.localeCompare(b, 'en')).map(([, labels]) => labels);
}

/** Whether the choice is this side of the other's ratio, or the count behind its rate. */
function isOperandOf(choice: Choice, operand: Operand | undefined, other: Choice): boolean {
  return (
    choice.metric.name === operand?.metric &&
    hasLabels({ ...other.labels, ...operand.where }, choice.labels) &&
    choice !== other
  );
}

/**
 * The dataset's default series comes first. A ratio's denominator, such as the tests, is no topic, and nor is a rate
 * whose count is one. A ratio goes with its numerator, unless it is the default itself.
 */
export function topicsOf(dataset: DatasetSummary, params: URLSearchParams): Topic[] {
  const given = params.getAll('where');
  const ofParts = given.filter(
    (condition) =>
      !dataset.schema.dimensions.some(
        ({ name, kind }) => kind === 'alternatives' && labelsIn([condition], name).length > 0,
      ),
  );
  const names = strataIndexOf(dataset)
    .metricNames()
    .filter((name) => name === (params.get('metric') || name));
  const all = names.flatMap((name) =>
    alternativesOf(dataset, name, given).map((labels): Choice => {
      const where = [...conditionsOf(labels), ...ofParts];
      return { labels, where, metric: shownMetric(dataset, name, where) };
    }),
  );
  if (all.length === 0) return [];
  const usual = shownMetric(dataset, all[0]!.metric.name, given);
  const first =
    all.find(({ labels }) =>
      Object.entries(labels).every(([column, label]) => usual.chosen.get(column)?.includes(label)),
    ) ?? all[0]!;
  const ratios = all.filter(({ metric }) => metric.ratio);
  const countOf = ({ metric }: Choice): Operand | undefined => metric.ratio?.numerator ?? metric.perHead?.count;
  const isLikeFirst = ({ metric }: Choice): boolean =>
    metric.name === first.metric.name && metric.title === first.metric.title;
  const secondary = new Set(
    all.filter(countOf).flatMap((derived) => {
      const counts = all.filter((choice) => isOperandOf(choice, countOf(derived), derived));
      const denominators = all.filter((choice) => isOperandOf(choice, derived.metric.ratio?.denominator, derived));
      return [...denominators, ...(isLikeFirst(derived) ? counts : counts.length > 0 ? [derived] : [])];
    }),
  );
  const kept = [first, ...all.filter((choice) => choice !== first)].filter((choice) => !secondary.has(choice));
  return (kept.length > 0 ? kept : [first]).map((choice) => {
    const named = [...labelsToName(dataset, choice.metric)].filter(([column]) => Object.hasOwn(choice.labels, column));
    return {
      ...choice,
      label: capitalise(named.flatMap(([, labels]) => labels.map((label) => spaced(labelText(label)))).join(', ')),
      positivity: ratios.find((ratio) => isOperandOf(choice, ratio.metric.ratio!.numerator, ratio)),
    };
  });
}
