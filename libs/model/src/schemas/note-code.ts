import { z } from 'zod';

export const noteCode = z.object({
  code: z.string().describe('It keeps its meaning and its parameters in every later release'),
  params: z.record(
    z.string(),
    z.union([z.string(), z.number(), z.boolean(), z.null(), z.array(z.union([z.string(), z.number()]))]),
  ),
});

export const warningCodes = z.array(noteCode).describe('The code and parameters of each warning, in the same order');
