// The documents that tell what a file would do before it is loaded, and what a table of places has done.
import { z } from 'zod';
import { warningCodes } from './note-code';

const count = z.number().meta({ type: 'integer' });
const day = z.string().meta({ format: 'date' });

export const someNames = z.object({ count, names: z.array(z.string()).describe('The first 100') });
const newAndMissing = z.object({
  new: someNames.describe('In the file and not in the dataset'),
  missing: someNames.describe('In the dataset and not in the file'),
});

export const dryRun = z.object({
  dataset: z.string(),
  dryRun: z.literal(true),
  creates: z.boolean().describe('The dataset holds nothing yet'),
  replaces: z.boolean().describe('What the file lacks would be withdrawn'),
  anew: z.boolean().describe('The file is read in another way, and would replace all of the figures'),
  suspect: z.boolean().describe('It looks like a mistake, and the guard would refuse it'),
  added: count,
  revised: count,
  withdrawn: count,
  unchanged: count,
  ingestions: count.describe('How many it would make. The counts are those of the last, as when it is loaded'),
  total: z.object({ added: count, revised: count, withdrawn: count }).describe('Over all of those ingestions'),
  places: newAndMissing,
  metrics: newAndMissing,
  labels: newAndMissing.describe('Each as COLUMN=LABEL'),
  largestChanges: z
    .array(z.object({ location: z.string(), metric: z.string(), date: day, old: z.number(), new: z.number() }))
    .describe('The revised cells that would move furthest'),
  warnings: z.array(z.string()),
  warningCodes,
  reading: z.string().optional().describe('How a table in no built-in layout was read'),
  sample: z
    .object({
      metric: z.string(),
      period: z.string().describe('What one point covers'),
      labels: z
        .array(z.object({ column: z.string(), values: z.array(z.string()) }))
        .describe('The labels that it is confined to by default'),
      notes: z.array(z.string()),
      points: z.array(z.object({ date: day, before: z.number().nullable(), after: z.number().nullable() })),
    })
    .nullable()
    .describe("The default series of the file's first metric over all places, as it is and as it would be"),
});

export const fit = z.object({
  dataset: z.string(),
  title: z.string().nullable(),
  score: z.number().describe('From 0 to 1'),
  sameColumns: z.boolean().describe('An earlier file of the dataset had this header, or this built-in layout'),
  metrics: z.number().describe("The share of the file's metrics and strata that the dataset has"),
  places: z.number().describe("The share of the file's places that the dataset has"),
  agreement: z.number().nullable().describe('The share of the cells in both that are about equal; null if none is'),
  suspect: z.boolean().describe('Loading it there would draw a warning that it looks like a mistake'),
});

export const unmatchedPlaces = z.object({
  notInDataset: someNames.describe("The table's places that have no figures in the dataset"),
  notInTable: someNames.describe("The dataset's places that the table lacks"),
});
