// A saved schema says how a file is read, and has the last word on what its figures mean.
import {
  type Dimension,
  InputError,
  ROLE_FLAGS,
  type Schema,
  type SchemaDocument,
  schemaFault,
  suggestion,
} from '@epistream/model';
import { FIGURE_FLAGS } from './long-table/columns';
import { type ReadOptions, textsOf, withFlags } from './options';
import { quote } from './wording';

/** The user's options, and those of a saved schema that they leave open. */
export function withDocument(
  given: ReadOptions,
  { reading = {}, places = {}, metrics = [] }: SchemaDocument,
): ReadOptions {
  const named = Object.values(ROLE_FLAGS).flatMap((flag) => textsOf(given, flag));
  const isRole = (name: string): boolean => Object.values<string>(ROLE_FLAGS).includes(name);
  const isFigure = (name: string): boolean => FIGURE_FLAGS.some((flag) => flag === name);
  const open = Object.entries(reading).map(([name, texts]): [string, readonly string[]] => {
    const [own, left] = [textsOf(given, name), texts.filter((text) => !isRole(name) || !named.includes(text))];
    return [name, isFigure(name) || name === 'ignore' || own.length === 0 ? [...own, ...left] : own];
  });
  const options = withFlags(given, Object.fromEntries(open));
  const said = Object.entries(places.aggregates ?? {});
  const aggregate = [
    ...options.aggregate.filter((id) => places.aggregates?.[id] !== false),
    ...said.flatMap(([id, is]) => (is ? id : [])),
  ];
  // Rows with their own start and end are read as the saved options say, whatever period their metric has.
  const period =
    given.period ??
    (metrics.some(({ spread, exceptions }) => spread ?? exceptions?.some(({ period }) => period))
      ? undefined
      : metrics[0]?.period);
  return withFlags(options, { aggregate: [...new Set(aggregate)], ...(period && { period: [period] }) });
}

/** A part that the document gives whole takes the place of the proposed one, so that what it leaves out stays out. */
function overlaid<Part extends { readonly name: string }>(
  proposed: readonly Part[],
  said: readonly (Partial<Part> & { readonly name: string })[],
  isWhole: (part: Partial<Part>) => boolean,
): Part[] {
  return proposed.map((part) => {
    const own = said.find(({ name }) => name === part.name);
    return own && isWhole(own) ? (own as Part) : { ...part, ...own };
  });
}

/** The proposed schema with all that the document says. A whole document may speak of more than one file has. */
export function overlay(proposed: Schema, { places, dimensions = [], metrics = [], reading }: SchemaDocument): Schema {
  const names = [...proposed.metrics, ...proposed.dimensions].map(({ name }) => name);
  const stranger = [...metrics, ...dimensions].find(({ name }) => !names.includes(name));
  if (stranger && !reading && !(places?.levels && metrics.some(({ name }) => names.includes(name)))) {
    throw new InputError(
      `the schema speaks of ${quote(stranger.name)}, which the file does not have${suggestion(stranger.name, names)}`,
    );
  }
  const own = overlaid(proposed.metrics, metrics, ({ period, measure, cumulative }) =>
    [period, measure, cumulative].every((part) => part !== undefined),
  );
  const schema = {
    places: { ...proposed.places, ...places },
    dimensions: overlaid<Dimension>(
      proposed.dimensions,
      dimensions,
      ({ kind }) => kind !== undefined && reading !== undefined,
    ),
    metrics: own,
  };
  const fault = schemaFault(schema);
  if (fault) throw new InputError(fault);
  return schema;
}
