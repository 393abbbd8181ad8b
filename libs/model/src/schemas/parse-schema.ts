import { InputError } from '../errors';
import { type Schema, UNNAMED_PLACES } from '../schema';
import { schemaFault } from '../schema-faults';
import { parseDocument } from './parse-document';
import { schemaDocument } from './schema-document';

/** As a user may write it: one with no strata, or with nothing to say of its places, can leave those out. */
export const writtenSchema = schemaDocument.partial({ places: true, dimensions: true });

/** Checks a whole schema, given as parsed JSON. */
export function parseSchema(document: unknown): Schema {
  const { places = UNNAMED_PLACES, dimensions = [], metrics } = parseDocument('the schema', writtenSchema, document);
  const schema = { places, dimensions, metrics };
  const fault = schemaFault(schema);
  if (fault) throw new InputError(`in the schema, ${fault}`);
  return schema;
}
