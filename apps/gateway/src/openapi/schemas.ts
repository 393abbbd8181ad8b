// The documents of libs/model/src/api.ts as schemas. `satisfies` keeps the two from drifting apart.
import {
  type DatasetSummary,
  type Ingestion,
  METRIC_KINDS,
  type Problem,
  PROCESSORS,
  type ResultMeta,
  type SourceStatus,
  type SystemStatus,
} from '@epistream/model';
import { z } from 'zod';

const count = z.number().meta({ type: 'integer' });
const day = z.string().meta({ format: 'date' });
const time = z.string().meta({ format: 'date-time' });
const position = { line: count.optional(), column: count.optional().describe('A field, counted from 1') };
const metric = z.object({ name: z.string(), kind: z.enum(METRIC_KINDS) });
const extent = { cells: count, locations: count, firstDate: day.nullable(), lastDate: day.nullable() };

const source = z.object({
  source: z.string(),
  dataset: z.string().nullable(),
  lastAttemptAt: time.nullable(),
  lastSuccessAt: time.nullable(),
  lastChangeAt: time.nullable(),
  nextAttemptAt: time.nullable(),
  failures: count.describe('Failed attempts since the last success'),
  error: z.string().nullable(),
  stale: z.boolean().describe('It has brought nothing new for longer than the settings allow'),
}) satisfies z.ZodType<SourceStatus>;

const dataset = z.object({
  id: z.string(),
  generated: z.boolean().describe('The figures are made up'),
  metrics: z.array(metric.extend(extent)).describe('The first is the default'),
  attributes: z.array(z.string()),
  ...extent,
  ingestion: count.describe('The latest ingestion that every service has applied; 0 before the first'),
  complete: z.boolean(),
  updatedAt: time.nullable(),
  services: z.object({ daily: count, weekly: count, monthly: count }).describe('The latest ingestion of each'),
  sources: z.array(source),
}) satisfies z.ZodType<DatasetSummary>;

const ingestion = z.object({
  dataset: z.string(),
  ingestion: count,
  status: z.enum(['running', 'applied', 'failed']),
  added: count,
  revised: count,
  withdrawn: count,
  unchanged: count,
  warnings: z.array(z.string()),
  source: z.string(),
  acceptedAt: time,
  progress: z
    .object({
      phase: z.enum(['queued', 'reading', 'publishing', 'applying']),
      done: count,
      total: count,
      date: day.optional(),
    })
    .optional(),
  error: z.object({ detail: z.string(), ...position, tooLarge: z.boolean().optional() }).optional(),
}) satisfies z.ZodType<Ingestion>;

const meta = z.object({
  dataset: z.string(),
  query: z.string(),
  ingestion: count.describe('The latest ingestion that this result fully reflects'),
  lastDate: day.nullable(),
  complete: z.boolean().describe('False while a later ingestion is on its way'),
  generated: z.boolean(),
  columns: z.array(z.string()),
  options: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null(), z.array(z.string())]))
    .describe('The options in force, defaults included'),
  inertia: z.record(z.string(), z.number()).optional().describe('clusters only: by month'),
  r: z.number().nullable().optional().describe("compare only: Pearson's r"),
}) satisfies z.ZodType<ResultMeta>;

const status = z.object({
  version: z.string(),
  runtime: z.enum(['embedded', 'kafka']),
  writes: z.enum(['open', 'token', 'closed']),
  services: z.array(z.object({ name: z.enum(PROCESSORS), lag: count.nullable().describe('Records yet to be read') })),
  builtInSources: z.array(z.object({ name: z.string(), dataset: z.string(), title: z.string() })),
  sources: z.array(source),
}) satisfies z.ZodType<SystemStatus>;

const problem = z.object({
  type: z.string(),
  title: z.string(),
  status: count,
  detail: z.string(),
  ...position,
  ingestion: count.optional(),
}) satisfies z.ZodType<Problem>;

export const SCHEMAS = {
  Dataset: dataset,
  Definition: z.object({ metrics: z.array(metric) }),
  Ingestion: ingestion,
  Meta: meta,
  Problem: problem,
  Status: status,
};
