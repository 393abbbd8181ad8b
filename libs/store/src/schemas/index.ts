// What the system's own messages must look like when they come from outside the process: from Kafka, or an archive.
import {
  CONTINENTS,
  DATASET_ID,
  LIMITS,
  locationIdFault,
  MEASURES,
  METRIC_KINDS,
  metricNameFault,
  PERIODS,
  SCHEMA_CHANGES,
  seriesNameFault,
  WEEK_ENDS,
  yearStart,
} from '@epistream/model';
import { noteCode, schemaDocument, watchChange } from '@epistream/model/schemas';
import { z } from 'zod';
import { type Statement, STATEMENT_PART_LENGTH } from '../format/statement';
import type { Control } from '../ports/messages';

const dataset = z.string().regex(DATASET_ID);
export const location = z.string().refine((id) => !locationIdFault(id));
const name = z.string().refine((text) => !metricNameFault(text));
export const seriesName = z.string().refine((text) => !seriesNameFault(text));
const count = z.int().nonnegative();
export const day = z
  .int()
  .min(yearStart(LIMITS.firstYear))
  .lt(yearStart(LIMITS.lastYear + 1));

const label = z.object({
  job: z.string(),
  ingestion: count,
  source: z.string(),
  acceptedAt: z.string(),
  published: day.optional(),
  lastImported: count.optional(),
});

const flag = z.union([z.string(), z.number(), z.boolean()]);
// The readers keep notes of their own beside these fields, and need them back whole.
const reading = z.looseObject({
  header: z.array(z.string()),
  flags: z.record(z.string(), z.union([flag, z.array(flag)])),
  summary: z.string(),
});

export const ingestionFacts = label.extend({
  warnings: z.array(z.string()),
  warningCodes: z.array(noteCode).optional(),
  suspect: z.literal(true).optional(),
  cells: count.optional(),
  last: count.optional(),
  title: z.string().optional(),
  credit: z.string().optional(),
  reading: reading.optional(),
  statementParts: count.optional(),
  anew: z.literal(true).optional(),
  undoes: count.optional(),
  runFrom: count.optional(),
  undoesFrom: count.optional(),
  resets: z.object({ attributes: z.array(name), generated: z.boolean() }).optional(),
});

const barrier = z.discriminatedUnion('closes', [
  z.object({ version: count, closes: z.literal('deletion'), job: z.string() }),
  z.object({ version: count, closes: z.literal('step'), job: z.string() }),
  ingestionFacts.extend({ version: count, closes: z.literal('ingestion') }),
]);

export const description = z
  .object({
    id: location,
    country: z.string().max(LIMITS.locationIdLength),
    province: z.string().optional(),
    code: location.optional(),
    aliases: z.array(location).max(LIMITS.aliases).optional(),
    unlisted: z.boolean().optional(),
    whole: z.literal(true).optional(),
    tabled: z.literal(true).optional(),
    continent: z.enum(CONTINENTS).nullable(),
    coordinates: z.object({ latitude: z.number(), longitude: z.number() }).nullable(),
    aggregate: z.boolean(),
    attributes: z.record(name, z.number()),
    within: z.record(z.string(), z.string()).optional(),
    populations: z
      .array(
        z.object({ size: z.number(), year: z.int().optional(), labels: z.record(z.string(), z.string()).optional() }),
      )
      .optional(),
    shape: z.array(z.array(z.array(z.tuple([z.number(), z.number()])))).optional(),
  })
  .refine((given) => Buffer.byteLength(JSON.stringify(given)) <= LIMITS.descriptionBytes, 'it is too long');

const metric = z.object({
  name: seriesName,
  kind: z.enum(METRIC_KINDS),
  period: z.enum(PERIODS).optional(),
  measure: z.enum(MEASURES).optional(),
  weekEnds: z.enum(WEEK_ENDS).optional(),
  restarts: z
    .string()
    .regex(/^\d\d-\d\d$/)
    .optional(),
  stratum: z.object({ metric: name, labels: z.record(z.string(), z.string()), population: name.optional() }).optional(),
  missing: z.literal('zero').optional(),
  spread: z.literal(true).optional(),
  withholds: name.optional(),
  summarised: z.literal(false).optional(),
});
export const metrics = z.array(metric).max(2 * LIMITS.strata);
export { schemaDocument };
export const error = z.object({
  detail: z.string(),
  line: count.optional(),
  column: count.optional(),
  tooLarge: z.boolean().optional(),
  ...noteCode.partial().shape,
});

export const statementPart = z.object({ part: count, text: z.string().max(STATEMENT_PART_LENGTH) });

function ranges<Value extends z.ZodType>(value: Value): z.ZodArray<z.ZodTuple<[z.ZodString, Value], null>> {
  return z.array(z.tuple([z.string(), value])).min(1);
}

const cellRanges = ranges(ranges(z.array(z.int())));
const caption = z.object({ title: z.string().optional(), credit: z.string().optional() });

/** What the parts of a statement must decode to. */
export const statement: z.ZodType<Statement> = z.object({
  metrics: ranges(z.boolean()),
  cells: cellRanges,
  blanks: cellRanges.optional(),
  places: ranges(z.array(z.string()).nullable()),
  replaces: z.union([z.array(name), z.literal('all')]).optional(),
  renames: z.array(z.tuple([location, location])).optional(),
  schema: schemaDocument.optional(),
  corrects: schemaDocument.optional(),
  given: caption.optional(),
  offered: caption.optional(),
  generated: z.boolean().optional(),
});

export const control: z.ZodType<Control> = z.discriminatedUnion('type', [
  z.object({
    dataset,
    type: z.literal('metrics'),
    metrics,
    generated: z.boolean(),
    admitsStrata: z.literal(true).optional(),
  }),
  z.object({ dataset, type: z.literal('schema'), schema: schemaDocument, change: z.enum(SCHEMA_CHANGES) }),
  z.object({ dataset, type: z.literal('removal'), metrics: z.array(seriesName) }),
  z
    .object({ dataset, type: z.literal('location'), location, description: description.nullable() })
    .refine((given) => (given.description?.id ?? given.location) === given.location, {
      path: ['description'],
      error: 'it is of another location',
    }),
  z.object({ dataset, type: z.literal('withdrawal'), location, metric: seriesName, days: z.array(day) }),
  z.object({ dataset, type: z.literal('marker'), marker: barrier }),
  z.object({ dataset, type: z.literal('refusal'), label, error }),
  statementPart.extend({ dataset, type: z.literal('statement'), ingestion: count }),
  z.object({ dataset, type: z.literal('watch'), at: z.string(), change: watchChange }),
]);
