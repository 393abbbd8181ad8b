import { z } from 'zod';
import type { SchemaDocument } from '../inspection';
import { parseDocument } from './parse-document';
import { schemaParts } from './schema-document';

const name = z.string();

const partialSchema = z.strictObject({
  places: schemaParts.places.partial().optional(),
  dimensions: z.array(schemaParts.dimension.partial().extend({ name })).optional(),
  metrics: z.array(schemaParts.metric.partial().extend({ name })).optional(),
  reading: z.record(z.string(), z.array(z.string())).optional(),
});

/** What `inspect` and a dataset's description print holds a schema, and may be given in its place. */
export function schemaWithin(document: unknown): unknown {
  return (document as { schema?: unknown } | null)?.schema ?? document;
}

/** Checks what a user says of a file, which may be any part of a schema, given as parsed JSON. */
export function parsePartialSchema(document: unknown): SchemaDocument {
  return parseDocument('the schema', partialSchema, schemaWithin(document));
}
