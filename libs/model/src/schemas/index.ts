// The JSON documents of the HTTP API. OpenAPI is made from these schemas, and `api.ts` infers their types.
import { z } from 'zod';
import { MEASURES, METRIC_KINDS, PERIODS, WEEK_ENDS } from '../metric';
import { inspectionOf } from './inspection';
import { unmatchedPlaces } from './mistakes';
import { noteCode, warningCodes } from './note-code';
import { schemaDocument } from './schema-document';
import { listedItem } from './watch';
import { byProcessor, PROCESSORS } from '../processors';

export * from './mistakes';
export * from './note-code';
export * from './parse-schema';
export * from './partial-schema';
export * from './schema-document';
export * from './parse-document';
export * from './watch';

const count = z.number().meta({ type: 'integer' });
const day = z.string().meta({ format: 'date' });
const time = z.string().meta({ format: 'date-time' });
const position = { line: count.optional(), column: count.optional().describe('A field, counted from 1') };
const extent = { cells: count, locations: count, firstDate: day.nullable(), lastDate: day.nullable() };

const metric = z.object({
  name: z.string(),
  kind: z.enum(METRIC_KINDS),
  period: z.enum(PERIODS).optional().describe('What one report covers; a day when absent'),
  measure: z.enum(MEASURES).optional().describe('How figures combine; as counts when absent'),
  weekEnds: z.enum(WEEK_ENDS).optional().describe("The last day of a weekly metric's weeks"),
  stratum: z
    .object({ metric: z.string(), labels: z.record(z.string(), z.string()), population: z.string().optional() })
    .optional()
    .describe("The slice of a file's column that this metric holds"),
  missing: z.literal('zero').optional().describe('Rows that the file lacks were read as 0'),
  spread: z.literal(true).optional().describe('Rows with their own start and end were spread over their days'),
});

const stratumColumns = z.array(z.object({ column: z.string(), values: z.array(z.string()) }));
const storedMetric = metric.extend({ period: z.enum(PERIODS), measure: z.enum(MEASURES), ...extent });

export const metricSummary = storedMetric.omit({ stratum: true }).extend({
  strata: stratumColumns.optional().describe('What option where can choose from'),
  stored: z
    .array(storedMetric)
    .optional()
    .describe('Each stratum, with its own measure, under the name that it has in Kafka records'),
});

export const source = z.object({
  source: z.string(),
  dataset: z.string().nullable().describe('Null until a first download shows which dataset it feeds'),
  lastAttemptAt: time.nullable(),
  lastSuccessAt: time.nullable(),
  lastChangeAt: time.nullable(),
  nextAttemptAt: time.nullable(),
  failures: count.describe('Failed attempts since the last success'),
  error: z.string().nullable(),
  stale: z.boolean().describe('It has brought nothing new for longer than the settings allow'),
  deleted: z.literal(true).optional().describe('Its dataset has been deleted, and stays so until the source changes'),
});

export const dataset = z.object({
  id: z.string(),
  title: z.string().nullable(),
  credit: z.string().nullable().describe('Who published the figures, and on what terms'),
  generated: z.boolean().describe('The figures are made up'),
  metrics: z.array(metricSummary).describe('The first is the default'),
  schema: schemaDocument.describe('What its figures mean'),
  attributes: z.array(z.string()),
  ...extent,
  ingestion: count.describe('The latest ingestion that every service but signals has applied; 0 before the first'),
  complete: z.boolean(),
  updatedAt: time.nullable(),
  services: z.object(byProcessor(() => count)).describe('The latest ingestion of each'),
  sources: z.array(source),
});

export const progress = z.object({
  phase: z.enum(['queued', 'reading', 'publishing', 'applying']),
  done: count.describe('Bytes while reading, cells or vintages while publishing, and otherwise 0'),
  total: count,
  date: day.optional().describe('The day that a paced replay, or a file of vintages, has reached'),
});

export const refusal = z.object({
  detail: z.string(),
  ...position,
  ...noteCode.partial().shape,
  tooLarge: z.boolean().optional().describe('The file was past a limit on bytes'),
});

export const ingestion = z.object({
  dataset: z.string(),
  ingestion: count,
  status: z.enum(['running', 'applied', 'failed']),
  added: count,
  revised: count,
  withdrawn: count,
  unchanged: count,
  warnings: z.array(z.string()),
  warningCodes,
  suspect: z.literal(true).optional().describe('A warning says that it looks like a mistake'),
  anew: z.literal(true).optional().describe('Its file was read in another way, and replaced all of the figures'),
  undoes: count.optional().describe('The ingestion that this one takes back'),
  undoesFrom: count.optional().describe('Where it takes back a whole file of vintages, the first of them'),
  undoneBy: count.optional().describe('The ingestion that has taken this one back'),
  source: z.string().describe("The file's name, or what else the data came from"),
  acceptedAt: time,
  published: day.describe("Its vintage's date, or the one given with the file, or else the day it arrived"),
  last: count.optional().describe('In a file of vintages, the last ingestion. None is `applied` until that one is'),
  reading: z.string().optional().describe('How a table in no built-in layout was read'),
  progress: progress.optional(),
  stalled: z.string().optional().describe('When asked for by number: why it cannot go on until an operator acts'),
  error: refusal.optional(),
});

export const appliedPlaces = ingestion.extend({ unmatched: unmatchedPlaces });

export const meta = z.object({
  dataset: z.string(),
  query: z.string(),
  ingestion: count.describe('The latest ingestion that this result fully reflects'),
  lastDate: day.nullable(),
  complete: z.boolean().describe('False while a later ingestion is on its way'),
  receivedThrough: z.iso
    .datetime()
    .optional()
    .describe('While it is not complete: it has every record that Kafka had taken by this time'),
  generated: z.boolean(),
  columns: z.array(z.string()),
  options: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null(), z.array(z.string())]))
    .describe('The options in force, defaults included'),
  period: z.enum(PERIODS).optional().describe("The metric's, in an answer about one metric"),
  measure: z.enum(MEASURES).optional(),
  strata: stratumColumns.optional().describe('The strata that were chosen, or added up'),
  labels: stratumColumns
    .optional()
    .describe('The labels that the figures are confined to, whether named or by default'),
  title: z.string().optional().describe("The metric's name for readers"),
  unit: z.string().optional().describe('Of the values, after options per and scale'),
  hasPopulation: z
    .boolean()
    .optional()
    .describe('series only: whether per=population gives a figure for any of these places'),
  notes: z.array(z.string()).describe('Why a figure may not mean what it seems to, and what was chosen or left out'),
  noteCodes: z.array(noteCode).describe('The code and parameters of each note, in the same order'),
  next: z
    .string()
    .nullable()
    .optional()
    .describe('With option limit: the cursor of the next page, or null on the last'),
  items: z.array(listedItem).optional().describe('watchlist only: one for each row'),
  inertia: z.record(z.string(), z.number()).optional().describe('clusters only: by month'),
  r: z.number().nullable().optional().describe("compare only: Pearson's r"),
});

export const status = z.object({
  version: z.string(),
  runtime: z.enum(['embedded', 'kafka']),
  reads: z.enum(['open', 'token']).describe('Whether reading is open to all, or needs a token'),
  writes: z
    .enum(['open', 'token', 'closed'])
    .describe('Whether writes are open to local clients, need the token, or are refused'),
  services: z.array(z.object({ name: z.enum(PROCESSORS), lag: count.nullable().describe('Records yet to be read') })),
  builtInSources: z.array(
    z.object({
      name: z.string(),
      dataset: z.string(),
      title: z.string(),
      credit: z.string().optional(),
      living: z.boolean().optional().describe('Its publisher still updates it'),
    }),
  ),
  sources: z.array(source),
});

export const announcement = z.object({
  id: z.string().describe('The same on every channel and in every repeat, so that a receiver can drop one'),
  status: z.enum(['raised', 'withdrawn']),
  withdraws: z.string().optional().describe('The id of the announcement that a revision has undone'),
  kind: z.enum(['alarm', 'rising']),
  dataset: z.string(),
  metric: z.string(),
  area: z.string(),
  date: day.describe('The last day of the period that it is about'),
  ingestion: count.describe('The ingestion after which it was found'),
  generated: z.boolean(),
  announcedAt: time,
  text: z.string().describe('One sentence, for people'),
  figures: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]))
    .describe('The rest of its row in alerts or situation, as it was when raised'),
});

/** An RFC 9457 problem document. */
export const problem = z.object({
  type: z.string(),
  title: z.string(),
  status: count,
  detail: z.string(),
  ...position,
  ...noteCode.partial().shape,
  ingestion: count.optional(),
});

export const definition = z.object({ metrics: z.array(metric) });

export const archive = z.object({
  dataset: z.string(),
  ingestions: count.describe('Refused ones included'),
  changes: count.describe('Cells added, revised or withdrawn, over all of them'),
});

export const inspection = inspectionOf(metric);
