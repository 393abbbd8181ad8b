// The option `where`, which keeps some of a metric's strata.
import { fold, groupBy, InputError, listSome, type Metric, publicNameOf, strataColumnsOf } from '@epistream/model';

/** By stratum column, the labels of which a stratum must have one. Both are spelled as stored. */
export type Conditions = ReadonlyMap<string, readonly string[]>;

function spelledAs(text: string, known: readonly string[]): string | undefined {
  return known.find((other) => other === text) ?? known.find((other) => fold(other) === fold(text));
}

export function quoteAll(texts: readonly string[], most = 8): string {
  return listSome(
    texts.map((text) => JSON.stringify(text)),
    most,
  );
}

/** Refuses a column or a value that none of the metrics has. */
export function parseConditions(where: readonly string[], metrics: readonly Metric[]): Conditions {
  if (where.length === 0) return new Map();
  const columns = new Map(strataColumnsOf(metrics).map(({ column, values }) => [column, values]));
  const pairs = where.map((text): [string, string] => {
    const cuts = [...text.matchAll(/=/g)].map(({ index }) => index);
    if (cuts.length === 0) {
      throw new InputError(`option where must be COLUMN=VALUE, as in age=0-4, not ${JSON.stringify(text)}`);
    }
    for (const cut of cuts) {
      const column = spelledAs(text.slice(0, cut).trim(), [...columns.keys()]);
      if (column === undefined) continue;
      const [given, values] = [text.slice(cut + 1).trim(), columns.get(column)!];
      const value = spelledAs(given, values);
      if (value !== undefined) return [column, value];
      throw new InputError(
        `no stratum has ${JSON.stringify(given)} as its ${column}; there are ${quoteAll(values, 20)}`,
      );
    }
    const known = columns.size === 0 ? 'the dataset has no strata' : `there are ${quoteAll([...columns.keys()])}`;
    throw new InputError(`unknown stratum column ${JSON.stringify(text.slice(0, cuts[0]))}; ${known}`);
  });
  const byColumn = groupBy(pairs, ([column]) => column);
  return new Map([...byColumn].map(([column, same]) => [column, same.map(([, value]) => value)]));
}

export function labelOf({ stratum }: Metric, column: string): string | undefined {
  return stratum && Object.hasOwn(stratum.labels, column) ? stratum.labels[column] : undefined;
}

export function meets(metric: Metric, conditions: Conditions): boolean {
  return [...conditions].every(([column, values]) => values.some((value) => value === labelOf(metric, column)));
}

/** Those of one metric's strata that meet the conditions. Refuses conditions that none meets. */
export function strataWhere<Stratum extends Metric>(strata: readonly Stratum[], conditions: Conditions): Stratum[] {
  const kept = strata.filter((stratum) => meets(stratum, conditions));
  if (kept.length > 0) return kept;
  const asked = [...conditions].map(([column, values]) => `${column}=${values.join(' or ')}`).join(' and ');
  throw new InputError(`${JSON.stringify(publicNameOf(strata[0]!))} has no stratum with ${asked}`);
}
