// The names of dimensions and labels in the options `where`, `split` and `per`, as users type them.
import {
  compareText,
  type Conditions,
  fold,
  groupBy,
  type HeldSeries,
  InputError,
  quoteAll,
  type StrataIndex,
} from '@epistream/model';

type Index = StrataIndex<HeldSeries>;

export function spelledAs(text: string, known: readonly string[]): string | undefined {
  const folded = fold(text);
  return known.find((other) => other === text) ?? known.find((other) => fold(other) === folded);
}

function inAnyMetric(index: Index, namesOf: (metric: string) => string[]): string[] {
  return [...new Set(index.metricNames().flatMap(namesOf))].sort(compareText);
}

function columnsOf(index: Index): string[] {
  return inAnyMetric(index, (metric) => index.columnsOf(metric));
}

function unknownColumn(text: string, columns: readonly string[]): InputError {
  const known = columns.length === 0 ? 'the dataset has no strata' : `there are ${quoteAll(columns)}`;
  return new InputError(`unknown stratum column ${JSON.stringify(text)}; ${known}`);
}

/** The dimension of that name, as it is stored. Refuses one that none of the metrics has. */
export function parseColumn(text: string, index: Index): string {
  const columns = columnsOf(index);
  const column = spelledAs(text.trim(), columns);
  if (column === undefined) throw unknownColumn(text, columns);
  return column;
}

/** Refuses a column or a value that none of the metrics has. */
export function parseConditions(where: readonly string[], index: Index): Conditions {
  if (where.length === 0) return new Map();
  const columns = columnsOf(index);
  const pairs = where.map((text): [string, string] => {
    const cuts = [...text.matchAll(/=/g)].map((match) => match.index);
    if (cuts.length === 0) {
      throw new InputError(`option where must be COLUMN=VALUE, as in age=0-4, not ${JSON.stringify(text)}`);
    }
    for (const cut of cuts) {
      const column = spelledAs(text.slice(0, cut).trim(), columns);
      if (column === undefined) continue;
      const given = text.slice(cut + 1).trim();
      const values = inAnyMetric(index, (metric) => index.labelsOf(metric, column));
      const value = spelledAs(given, values);
      if (value !== undefined) return [column, value];
      throw new InputError(
        `no stratum has ${JSON.stringify(given)} as its ${column}; there are ${quoteAll(values, 20)}`,
      );
    }
    throw unknownColumn(text.slice(0, cuts[0]), columns);
  });
  const byColumn = groupBy(pairs, ([column]) => column);
  return new Map([...byColumn].map(([column, same]) => [column, [...new Set(same.map(([, value]) => value))]]));
}
