import { z } from 'zod';
import { type Inspection, ROLE_FLAGS } from '../inspection';
import type { Metric } from '../metric';
import { noteCode } from './note-code';
import { schemaDocument } from './schema-document';

const texts = z.array(z.string());
const count = z.number().meta({ type: 'integer' });
const day = z.string().meta({ format: 'date' });
const flags = z.record(z.string(), texts);
const givenRoles = Object.keys(ROLE_FLAGS) as (keyof typeof ROLE_FLAGS)[];

/** `Inspection` explains the fields. */
export function inspectionOf(metric: z.ZodType<Metric>): z.ZodType<Inspection> {
  return z.object({
    layout: z.string().nullable().describe('Null for a table in no built-in layout'),
    dataset: z.string().nullable().describe('The dataset that it would feed'),
    summary: z.string(),
    refusal: z.string().nullable().describe('Why ingesting it would fail'),
    columns: z.array(
      z.object({
        name: z.string(),
        role: z.enum([...givenRoles, 'filter', 'coordinate', 'read']),
        reason: z.string(),
        examples: texts,
        roles: z.array(z.enum(givenRoles)).describe('The roles that its values allow'),
      }),
    ),
    sample: z.array(texts).describe('The first rows; none of a line list'),
    doubts: z.array(
      z.object({
        ...noteCode.shape,
        question: z.string(),
        blocking: z.boolean().describe('The file is refused until a choice is made; otherwise the first was taken'),
        choices: z.array(z.object({ label: z.string(), flags })),
      }),
    ),
    flags: flags.describe('The options that repeat the reading'),
    metrics: z.array(metric),
    schema: schemaDocument
      .extend({ reading: flags.optional() })
      .nullable()
      .describe('The proposed schema. Saved, it reads the file with no guessing'),
    extent: z
      .object({ locations: count, firstDay: day.nullable(), lastDay: day.nullable(), vintages: count })
      .nullable(),
    places: z
      .object({
        ids: texts.describe('The first thousand'),
        more: count,
        aggregates: texts.describe('The sums of others'),
      })
      .nullable(),
    warnings: texts,
    warningCodes: z.array(noteCode),
  });
}
