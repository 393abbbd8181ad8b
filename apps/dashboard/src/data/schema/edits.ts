// Changes to a schema, and the document that says them of a file.
import {
  differenceInMeaning,
  type FigureMeaning,
  isSameDocument,
  type Measure,
  type MeaningException,
  meaningOfStratum,
  type MetricSchema,
  type Schema,
  type SchemaDocument,
} from '@epistream/model';

type Named = { readonly name: string };

export function replaced<Part extends Named>(parts: readonly Part[], part: Part): Part[] {
  return parts.map((other) => (other.name === part.name ? part : other));
}

/** What belonged to the old measure goes. A ratio starts as the first two of `operands`, for the user to change. */
export function withMeasure(meaning: FigureMeaning, measure: Measure, operands: readonly string[]): FigureMeaning {
  const { ratio, perHead, mayBe, undeclared, ...kept } = meaning;
  const [numerator = '', denominator = numerator] = operands;
  const sides = { numerator: { metric: numerator }, denominator: { metric: denominator }, scale: 100 };
  return {
    ...kept,
    measure,
    cumulative: meaning.cumulative && (measure === 'count' || measure === 'rate'),
    ...(measure === 'ratio' && { ratio: ratio ?? sides }),
    ...(measure === 'rate' && perHead && { perHead }),
  };
}

/** The exception that gives some strata this meaning. It holds only what differs from what they would mean. */
export function exceptionFor(
  metric: MetricSchema,
  where: MeaningException['where'],
  wanted: FigureMeaning,
): MeaningException {
  return { ...differenceInMeaning(meaningOfStratum(metric, where), wanted), where };
}

function overlaid<Part extends Named>(parts: readonly Part[], said: readonly Named[] = []): Part[] {
  const own = parts.map((part) => (said.find(({ name }) => name === part.name) as Part | undefined) ?? part);
  const rankOf = ({ name }: Named): number => said.findIndex((other) => other.name === name);
  // A document that has every part also gives their order.
  return own.every((part) => rankOf(part) >= 0) ? own.sort((a, b) => rankOf(a) - rankOf(b)) : own;
}

/** The proposed schema with the user's changes, which show before the server has answered. */
export function withDocument({ places, dimensions, metrics }: Schema, said: SchemaDocument): Schema {
  return {
    places: { ...places, ...said.places },
    dimensions: overlaid(dimensions, said.dimensions),
    metrics: overlaid(metrics, said.metrics),
  };
}

/** Adds to the document the parts that an edit has changed. The rest stay open to inference. */
export function documentAfter(said: SchemaDocument, before: Schema, after: Schema): SchemaDocument {
  const changed = <Part extends Named>(was: readonly Part[], is: readonly Part[], own: readonly Named[] = []): Part[] =>
    is.filter(
      (part, i) =>
        was[0]!.name !== is[0]!.name || !isSameDocument(part, was[i]) || own.some(({ name }) => name === part.name),
    );
  const places = Object.entries(after.places).filter(
    ([key, value]) => !isSameDocument(value, before.places[key as keyof Schema['places']]),
  );
  const parts = {
    places: { ...said.places, ...Object.fromEntries(places) },
    dimensions: changed(before.dimensions, after.dimensions, said.dimensions),
    metrics: changed(before.metrics, after.metrics, said.metrics),
  };
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => Object.keys(part).length > 0));
}

/** A column with a new role loses what was said of it, as do the metrics that depend on it and the levels of places. */
export function withoutColumn(
  { places = {}, dimensions = [], metrics = [] }: SchemaDocument,
  column: string,
): SchemaDocument {
  const mentions = ({ ratio, perHead, where = {} }: Partial<MeaningException>): boolean =>
    Object.hasOwn(where, column) ||
    [ratio?.numerator, ratio?.denominator, perHead?.count].some(
      (side) => side && (side.metric === column || Object.hasOwn(side.where ?? {}, column)),
    );
  const { levels, ...unlevelled } = places;
  const parts = {
    places: unlevelled,
    dimensions: dimensions.filter(({ name }) => name !== column),
    metrics: metrics.filter(
      (metric) => metric.name !== column && ![metric, ...(metric.exceptions ?? [])].some(mentions),
    ),
  };
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => Object.keys(part).length > 0));
}
