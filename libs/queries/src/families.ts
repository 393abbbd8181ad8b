// Lists the series that a dataset's labels make, for whatever goes through them all.
import { compareText, type Conditions, isTotalOf, labelOf, type Labels, type Metric } from '@epistream/model';
import { type Chooser, type ChosenMetric, conditionsOf } from './strata';

/** One metric under one choice of alternatives, such as the cases of measles. */
export interface Family {
  /** The metric's name. */
  readonly name: string;
  /** Its label in each dimension of alternatives. */
  readonly labels: Labels;
  readonly whole: ChosenMetric;
  /** Each part of each dimension of parts, one dimension at a time. Totals are left out. */
  readonly parts: readonly { readonly column: string; readonly label: string; readonly metric: ChosenMetric }[];
}

/** The combinations of labels that the strata have in those columns, in order. A column that a stratum lacks is left out. */
export function combinationsOf(strata: readonly Metric[], columns: readonly string[]): Labels[] {
  const found = new Map<string, Labels>();
  for (const series of strata) {
    const labels = columns.map((column) => labelOf(series, column));
    const key = labels.map((label) => label ?? '\u0001').join('\0');
    if (!found.has(key))
      found.set(
        key,
        Object.fromEntries(labels.flatMap((label, i) => (label === undefined ? [] : [[columns[i]!, label]]))),
      );
  }
  return [...found].sort(([a], [b]) => compareText(a, b)).map(([, labels]) => labels);
}

/** The families of a metric that have figures and meet the conditions. */
export function familiesOf(chooser: Chooser, name: string, conditions: Conditions): Family[] {
  const { index } = chooser;
  const filledWhere = (own: Conditions): Metric[] => index.strataWhere(name, own).filter(({ cells }) => cells > 0);
  const columns = index.columnsOf(name);
  const alternatives = columns.filter((column) => index.dimension(column).kind === 'alternatives');
  return combinationsOf(filledWhere(conditions), alternatives).map((labels) => {
    const own = new Map([...conditions, ...conditionsOf(labels)]);
    const strata = filledWhere(own);
    const parts = columns
      .filter((column) => !alternatives.includes(column))
      .flatMap((column) => {
        const held = combinationsOf(strata, [column]).flatMap((one) => Object.values(one));
        // A label that is the only one has the same figures as the whole.
        return (held.length > 1 ? held : [])
          .filter((label) => !isTotalOf(index.dimension(column), label))
          .map((label) => ({
            column,
            label,
            metric: chooser.choose(name, new Map([...own, [column, [label]]])).metric,
          }));
      });
    return { name, labels, whole: chooser.choose(name, own).metric, parts };
  });
}
