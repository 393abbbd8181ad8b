// What a schema of the right shape can still get wrong. Each function gives the first fault, or undefined.
import { parseDay } from './day';
import { type Metric, metricNameFault } from './metric';
import { type Dimension, type FigureMeaning, type Labels, meaningOfStratum, type Schema } from './schema';
import { metricSchemaOf } from './schema-series';
import { groupStrata, strataColumnsOf } from './strata';
import { suggestion } from './text';
import { holdsFigures } from './withheld';

const quote = (text: string): string => JSON.stringify(text);
const namesOf = (items: readonly { readonly name: string }[]): string[] => items.map(({ name }) => name);

function firstFault<Item>(
  items: Iterable<Item>,
  faultOf: (item: Item) => string | false | undefined,
): string | undefined {
  for (const item of items) {
    const fault = faultOf(item);
    if (fault) return fault;
  }
  return undefined;
}

function repeatFault(what: string, names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return firstFault(names, (name) => seen.size === seen.add(name).size && `${what} ${quote(name)} is given twice`);
}

function unknownFault(what: string, name: string, known: readonly string[]): string | undefined {
  return known.includes(name) ? undefined : `there is no ${what} ${quote(name)}${suggestion(name, known)}`;
}

function within(subject: string, fault: string | undefined): string | undefined {
  return fault && `${subject}: ${fault}`;
}

function dimensionFault({ bands = {}, contains = {} }: Dimension): string | undefined {
  return (
    firstFault(
      Object.entries(bands),
      ([label, { from, below = Infinity }]) => below <= from && `the band ${quote(label)} ends before it starts`,
    ) ??
    firstFault(Object.entries(contains), ([label, inner]) => inner.includes(label) && `${quote(label)} contains itself`)
  );
}

function whereFault(schema: Schema, where: Labels = {}): string | undefined {
  return firstFault(Object.keys(where), (name) => unknownFault('dimension', name, namesOf(schema.dimensions)));
}

function meaningFault(schema: Schema, meaning: FigureMeaning): string | undefined {
  const { measure, ratio, perHead, restarts } = meaning;
  if (measure === 'ratio' && !ratio)
    return 'its measure is ratio, so it needs "ratio", with a numerator and a denominator';
  // In a year with no leap day, so that every year has the day.
  if (restarts !== undefined && parseDay(`2001-${restarts}`) === undefined) {
    return `"restarts" must be a day of every year, such as 01-01, and is ${quote(restarts)}`;
  }
  const operands = [ratio?.numerator, ratio?.denominator, perHead?.count].filter((operand) => operand !== undefined);
  return firstFault(
    operands,
    ({ metric, where }) => unknownFault('metric', metric, namesOf(schema.metrics)) ?? whereFault(schema, where),
  );
}

/** Why the schema contradicts itself. */
export function schemaFault(schema: Schema): string | undefined {
  const { places, dimensions, metrics } = schema;
  return (
    repeatFault('the level', namesOf(places.levels)) ??
    repeatFault('the dimension', namesOf(dimensions)) ??
    repeatFault('the metric', namesOf(metrics)) ??
    firstFault(namesOf(metrics), metricNameFault) ??
    firstFault(dimensions, (one) => within(`the dimension ${quote(one.name)}`, dimensionFault(one))) ??
    firstFault(metrics, (metric) =>
      within(
        `the metric ${quote(metric.name)}`,
        firstFault(
          [{ where: {} }, ...(metric.exceptions ?? [])],
          ({ where }) => whereFault(schema, where) ?? meaningFault(schema, meaningOfStratum(metric, where)),
        ),
      ),
    )
  );
}

/** Why the schema cannot be that of a dataset with these stored series. */
export function coverageFault(schema: Schema, stored: readonly Metric[]): string | undefined {
  const series = stored.filter(holdsFigures);
  const lacks = (what: string, name: string): string => `the schema lacks the dataset's ${what} ${quote(name)}`;
  return (
    firstFault(groupStrata(series).keys(), (name) => !metricSchemaOf(schema, name) && lacks('metric', name)) ??
    firstFault(strataColumnsOf(series), ({ column, values }) => {
      const dimension = schema.dimensions.find(({ name }) => name === column);
      if (!dimension) return lacks('dimension', column);
      const fault = dimension.default === undefined ? undefined : unknownFault('label', dimension.default, values);
      return within(`the default of ${quote(column)}`, fault);
    })
  );
}
