import { type Dimension, isSameDocument, type MetricSchema, type Schema } from '@epistream/model';
import type { DefinitionEntry } from '../format/definition';

interface Named {
  readonly name: string;
}

/** Follows a schema's metrics, or its dimensions, from an earlier version through the later schemas. */
class Lineage<Item extends Named> {
  /** The names that have since been removed, or have come to stand for other figures. No correction reaches them. */
  private readonly severed = new Set<string>();
  private previous: readonly Item[];

  constructor(
    public items: readonly Item[],
    private readonly isSameThing: (a: Item, b: Item) => boolean,
  ) {
    this.previous = items;
  }

  follow(next: readonly Item[], change: 'extension' | 'correction' | 'replacement'): void {
    const find = (items: readonly Item[], { name }: Named): Item | undefined => items.find((one) => one.name === name);
    for (const before of change === 'replacement' ? this.previous : []) {
      const after = find(next, before);
      if (!after || !this.isSameThing(before, after)) this.severed.add(before.name);
    }
    if (change === 'correction') {
      const corrected = next.flatMap((after): Item[] => {
        const [before, own] = [find(this.previous, after), find(this.items, after)];
        const holds = !this.severed.has(after.name) && !isSameDocument(before, after) && (own ?? !before);
        return holds ? [after] : own ? [own] : [];
      });
      this.items = [...corrected, ...this.items.filter((own) => !find(next, own))];
    }
    this.previous = next;
  }
}

const isSameMetric = (a: MetricSchema, b: MetricSchema): boolean =>
  a.period === b.period && a.cumulative === b.cumulative && a.measure === b.measure && a.restarts === b.restarts;
const isSameDimension = (a: Dimension, b: Dimension): boolean => a.kind === b.kind;

/** A version's schema with what the later corrections have changed. It is the same object if that is nothing. */
export function correctedSchema(schema: Schema, later: readonly DefinitionEntry[]): Schema {
  const schemas = later.flatMap(({ change }) => (change.type === 'schema' ? change : []));
  if (!schemas.some(({ change }) => change === 'correction')) return schema;
  const metrics = new Lineage(schema.metrics, isSameMetric);
  const dimensions = new Lineage(schema.dimensions, isSameDimension);
  let { places } = schema;
  let previous = schema;
  for (const { schema: next, change } of schemas) {
    metrics.follow(next.metrics, change);
    dimensions.follow(next.dimensions, change);
    if (change === 'correction' && !isSameDocument(previous.places, next.places)) ({ places } = next);
    previous = next;
  }
  const corrected = { places, dimensions: dimensions.items, metrics: metrics.items };
  return isSameDocument(corrected, schema) ? schema : corrected;
}
