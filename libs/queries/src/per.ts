// Option `per`, where it names a metric or the total. An attribute, such as a population, is a weight: see `weights.ts`.
import {
  addsOverPlaces,
  InputError,
  measureOf,
  type Note,
  noteOf,
  publicNameOf,
  quoteAll,
  suggestion,
} from '@epistream/model';
import { combinationsOf } from './families';
import { POPULATION } from './own-populations';
import type { Choice, Chooser, ChosenMetric } from './strata';
import { parseColumn } from './where';

const TOTAL = 'total';

/** The dimension that `total` or `total:COLUMN` lifts. */
function liftedColumn({ index }: Chooser, metric: ChosenMetric, per: string): string {
  const name = publicNameOf(metric);
  if (per !== TOTAL) {
    const column = parseColumn(per.slice(TOTAL.length + 1), index);
    if (index.columnsOf(name).includes(column)) return column;
    throw new InputError(`${JSON.stringify(name)} is not split by ${column}, so it has no total over it`);
  }
  const confined = [...metric.labels.keys()];
  const ofParts = confined.filter((column) => index.dimension(column).kind === 'parts');
  const withTotals = confined.filter((column) => index.dimension(column).totals);
  const [column, another] = ofParts.length > 0 ? ofParts : withTotals;
  if (column !== undefined && another === undefined) return column;
  if (column === undefined) {
    const columns = index.columnsOf(name).filter((one) => index.dimension(one).kind === 'parts');
    const [only, other] = columns;
    if (only !== undefined && other === undefined) return only;
    throw new InputError(
      'per=total divides a part by its whole, so option where or split must name a part, as in outcome=died',
    );
  }
  throw new InputError(
    `option where names parts of ${quoteAll(ofParts)}, so say which total is meant, as in per=total:${column}`,
  );
}

function totalOver(chooser: Chooser, metric: ChosenMetric, column: string): ChosenMetric {
  const name = publicNameOf(metric);
  const lifted = new Map([...metric.labels].filter(([other]) => other !== column));
  const { kind, totals = [] } = chooser.index.dimension(column);
  if (kind === 'alternatives') {
    const held = totals.filter((label) => chooser.index.hasLabel(name, column, label));
    lifted.set(column, held.length > 0 ? held : chooser.index.labelsOf(name, column));
  }
  const { metric: total, notes } = chooser.chooseDivisor(name, lifted);
  const isOneOfSeveral =
    notes.some(({ code, params }) => code === 'label-chosen' && params.column === column) &&
    combinationsOf(chooser.index.strataWhere(name, lifted), [column]).length > 1;
  if (!isOneOfSeveral) return total;
  throw new InputError(
    `the labels of ${column} mean different things, so ${JSON.stringify(name)} has no total over them`,
  );
}

function checkDivisible(metric: ChosenMetric, refusal: string): void {
  if (addsOverPlaces(metric)) return;
  throw new InputError(
    `${JSON.stringify(publicNameOf(metric))} is already a ${measureOf(metric)}, so option per cannot ${refusal}`,
  );
}

/** The metric divided as `per` says. Undefined when that names an attribute, which wins over a metric of its name. */
export function divided(
  chooser: Chooser,
  metric: ChosenMetric,
  per: string,
  attributes: readonly string[],
): Choice | undefined {
  const { index } = chooser;
  const isMetric = index.strataOf(per).length > 0;
  if (attributes.includes(per) || (per === POPULATION && !isMetric)) return undefined;
  if (!isMetric && per !== TOTAL && !per.startsWith(`${TOTAL}:`)) {
    const known = [...attributes, ...index.metricNames(), POPULATION];
    throw new InputError(`unknown attribute or metric ${JSON.stringify(per)}${suggestion(per, known)}`);
  }
  checkDivisible(metric, 'divide it');
  if (!isMetric) {
    const column = liftedColumn(chooser, metric, per);
    const total = totalOver(chooser, metric, column);
    const labels = total.labels.get(column) ?? [];
    const text = `the total over ${column} is the sum of ${quoteAll(labels)}, which is right only if they do not overlap`;
    const notes = labels.length > 1 ? [noteOf('alternatives-added', { column }, text)] : [];
    return { metric: chooser.divide(metric, total, 'total'), notes };
  }
  const { metric: divisor, notes } = chooser.chooseDivisor(per, metric.labels);
  checkDivisible(divisor, 'divide by it');
  const unsplit = [...metric.labels.keys()].filter((column) => !index.columnsOf(per).includes(column));
  return {
    metric: chooser.divide(metric, divisor, 'metric'),
    notes: [...notes, ...unsplit.map((column) => notSplitBy(per, column))],
  };
}

export function notSplitBy(metric: string, column: string): Note {
  const text = `${JSON.stringify(metric)} is not split by ${column}, so option where does not narrow it`;
  return noteOf('not-split-by', { metric, column }, text);
}
