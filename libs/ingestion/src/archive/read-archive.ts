import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { blankRun, DATASET_ID, FileError, LIMITS, messageOf, type Run, SCHEMA_CHANGES } from '@epistream/model';
import { watchChange } from '@epistream/model/schemas';
import * as schemas from '@epistream/store/schemas';
import { z } from 'zod';
import { ARCHIVE_NAME, ARCHIVE_VERSION, type ArchiveHeader, type ArchiveLine } from './format';

/** Well above a series with a report on every day that a dataset can hold. */
const MAX_LINE_BYTES = 8 * 1024 * 1024;
const NOT_AN_ARCHIVE = 'this is no archive that epistream export wrote; to load a table, ingest it';

const header = z.object({
  format: z.literal(ARCHIVE_NAME),
  version: z.int(),
  dataset: z.string().regex(DATASET_ID),
  ingestions: z.int().nonnegative(),
});

const archiveLine: z.ZodType<ArchiveLine> = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('metrics'),
    metrics: schemas.metrics,
    generated: z.boolean(),
    admitsStrata: z.literal(true).optional(),
  }),
  z.object({ type: z.literal('schema'), schema: schemas.schemaDocument, change: z.enum(SCHEMA_CHANGES) }),
  z.object({ type: z.literal('removal'), metrics: z.array(schemas.seriesName) }),
  z.object({ type: z.literal('watch'), change: watchChange }),
  schemas.statementPart.extend({ type: z.literal('statement') }),
  z.object({ type: z.literal('location'), location: schemas.location, description: schemas.description.nullable() }),
  z.object({
    type: z.literal('cells'),
    location: schemas.location,
    metric: z.string(),
    days: z.array(schemas.day).min(1),
    values: z.array(z.number().min(-LIMITS.magnitude).max(LIMITS.magnitude).nullable()),
  }),
  schemas.ingestionFacts
    .omit({ job: true, lastImported: true })
    .extend({ type: z.literal('ingestion'), error: schemas.error.optional() }),
]);

export function damaged(cause: string): FileError {
  return new FileError(`the archive is damaged or cut short: ${cause}`);
}

/** Each with its line break. */
async function* linesIn(path: string): AsyncGenerator<Buffer> {
  // A failure at either end destroys the stream with its error, which the loop below then throws.
  const expanded: AsyncIterable<Buffer> = pipeline(createReadStream(path), createGunzip(), () => {});
  let rest = Buffer.alloc(0);
  try {
    for await (const chunk of expanded) {
      rest = Buffer.concat([rest, chunk]);
      for (let end; (end = rest.indexOf('\n') + 1) > 0; rest = rest.subarray(end)) yield rest.subarray(0, end);
      if (rest.length > MAX_LINE_BYTES) throw damaged('a line is too long');
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw /header check/.test(messageOf(error)) ? new FileError(NOT_AN_ARCHIVE) : damaged(messageOf(error));
  }
  if (rest.length > 0) throw damaged('its last line has no end');
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

function parseHeader(document: unknown): ArchiveHeader {
  const { data } = header.safeParse(document);
  if (!data) throw new FileError(NOT_AN_ARCHIVE);
  if (data.version > ARCHIVE_VERSION) throw new FileError('a later release wrote this archive: upgrade epistream');
  return data;
}

/** The header and then the lines. Nothing that it gives is to be trusted until it has ended without an error. */
export async function* readArchive(path: string): AsyncGenerator<ArchiveHeader | ArchiveLine> {
  const hash = createHash('sha256');
  let [number, ended] = [0, false];
  for await (const bytes of linesIn(path)) {
    const document = parseJson(bytes) as { type?: unknown; sha256?: unknown } | null | undefined;
    if (ended) throw damaged('something follows its end');
    if (++number > 1 && document?.type === 'end') {
      if (document.sha256 !== hash.digest('hex')) throw damaged('its checksum does not match');
      ended = true;
      continue;
    }
    hash.update(bytes);
    const line = number === 1 ? parseHeader(document) : archiveLine.safeParse(document).data;
    if (!line) throw damaged(`line ${number} is malformed`);
    yield line;
  }
  if (!ended) throw number === 0 ? new FileError(NOT_AN_ARCHIVE) : damaged('it has no end');
}

/** The reports among a line's cells. */
export function runOf({ days, values }: Extract<ArchiveLine, { type: 'cells' }>): Run | undefined {
  const [first, last] = [values.findIndex((value) => value !== null), values.findLastIndex((value) => value !== null)];
  if (first < 0) return undefined;
  const run = blankRun(days[first]!, days[last]! + 1);
  for (let i = first; i <= last; i++) run.values[days[i]! - run.start] = values[i] ?? NaN;
  return run;
}
