// The shape of a dataset's schema. A misspelt property is refused, since ignoring it would leave a figure's meaning wrong.
import { z } from 'zod';
import { LIMITS } from '../limits';
import { MEASURES, PERIODS, WEEK_ENDS } from '../metric';
import { DIMENSION_KINDS } from '../schema';

const text = z.string();
const label = z.string();
const labels = z.record(z.string(), label);

const places = z.strictObject({
  levels: z
    .array(z.strictObject({ name: text, singular: text.optional(), plural: text }))
    .min(1)
    .describe('The lowest first, which is the level of the locations'),
  whole: text.describe('What sentences call all the places together'),
  aggregates: z.record(z.string(), z.boolean()).optional().describe('By location: whether it is the sum of others'),
});

const dimension = z.strictObject({
  name: z.string(),
  kind: z.enum(DIMENSION_KINDS).describe('Parts divide the same events, and add up. Alternatives are different things'),
  divides: z.enum(['people', 'events']).optional().describe('A part of the people has a population of its own'),
  totals: z.array(label).optional().describe('The labels that stand for all the others'),
  default: label.optional().describe('The alternative that is used when none is named'),
  unknown: z.array(label).optional().describe('The labels of those whose part is not known'),
  bands: z
    .record(label, z.strictObject({ from: z.number().nonnegative(), below: z.number().positive().optional() }))
    .optional()
    .describe('By label: the ages in years'),
  contains: z.record(label, z.array(label)).optional().describe('By label: the other labels whose events it includes'),
  breakdowns: z.array(z.array(label)).optional().describe('Stacked breakdowns. Labels add within one only'),
});

const operand = z.strictObject({ metric: z.string(), where: labels.optional() });

const meaning = z.strictObject({
  period: z.enum(PERIODS),
  weekEnds: z.enum(WEEK_ENDS).optional(),
  cumulative: z.boolean(),
  restarts: z
    .string()
    .regex(/^(0[1-9]|1[0-2])-[0-3]\d$/, 'write a month and a day, such as 01-01')
    .optional()
    .describe('MM-DD: the day of each year on which a running total starts again'),
  measure: z.enum(MEASURES),
  ratio: z.strictObject({ numerator: operand, denominator: operand, scale: z.number().positive() }).optional(),
  perHead: z.strictObject({ count: operand.optional(), people: z.number().positive() }).optional(),
  unit: text.optional(),
  unitsByPlace: z.record(text, text).optional().describe('By location id, the unit of each place that has another'),
  title: text.optional().describe('Its name for readers'),
  smoothed: z.literal(true).optional().describe('Its publisher has averaged it over several days'),
  missing: z.literal('zero').optional().describe('Rows that the file lacks were read as 0'),
  spread: z.literal(true).optional().describe('Rows with their own start and end were spread over their days'),
  mayBe: z
    .enum([...MEASURES, 'cumulative'])
    .optional()
    .describe('What else it may well be'),
  undeclared: z.literal(true).optional().describe('Its producer gave no period and no measure'),
});

const metric = z.strictObject({
  name: z.string(),
  ...meaning.shape,
  exceptions: z
    .array(z.strictObject({ where: labels, ...meaning.partial().shape }))
    .optional()
    .describe('The strata that mean something else than the rest'),
});

export const schemaParts = { places, dimension, metric };

export const schemaDocument = z.strictObject({
  places,
  dimensions: z.array(dimension),
  metrics: z.array(metric).max(LIMITS.metrics).describe('The first is the default'),
});
