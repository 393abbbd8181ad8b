// A schema as a user gives it: with a file, to say how that is read, or alone, to correct a dataset's.
import {
  ALL_DAYS,
  chunksOf,
  coverageFault,
  type DatasetOutline,
  FileError,
  InputError,
  isSameDocument,
  messageOf,
  type Metric,
  offPeriodFault,
  type Publication,
  resolveSeries,
  type Schema,
  type SchemaDocument,
  TooLargeError,
  weekdayOf,
} from '@epistream/model';

/** A schema travels in one record of the log. */
export const MAX_SCHEMA_BYTES = 512 * 1024;
const LOCATIONS_AT_ONCE = 256;

function parseJson(text: string): unknown {
  if (Buffer.byteLength(text) > MAX_SCHEMA_BYTES)
    throw new TooLargeError(`a schema may have ${MAX_SCHEMA_BYTES} bytes`);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`the schema is not JSON: ${messageOf(error)}`);
  }
}

export async function parseFileSchema(text: string): Promise<SchemaDocument> {
  const document = parseJson(text);
  return (await import('@epistream/model/schemas')).parsePartialSchema(document);
}

/** A schema that `inspect` has proposed also says how its file is read, which is no part of a dataset's. */
export async function parseCorrection(text: string): Promise<Schema> {
  const { parseSchema, schemaWithin } = await import('@epistream/model/schemas');
  const document = schemaWithin(parseJson(text));
  if (typeof document !== 'object' || document === null || Array.isArray(document)) return parseSchema(document);
  const { reading, ...schema } = document as SchemaDocument;
  return parseSchema(schema);
}

/** Splits a body that starts with so many bytes of a schema into that and the file. */
export async function splitSchema(
  body: AsyncIterable<Uint8Array>,
  bytes: number,
): Promise<{ schema: SchemaDocument; file: AsyncIterable<Uint8Array> }> {
  const chunks = body[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < bytes) {
    const next = await chunks.next();
    if (next.done) throw new InputError(`the body ends within the ${bytes} bytes of its schema`);
    start = Buffer.concat([start, next.value]);
  }
  async function* file(): AsyncGenerator<Uint8Array> {
    yield start.subarray(bytes);
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return { schema: await parseFileSchema(start.subarray(0, bytes).toString()), file: file() };
}

/** A figure is dated by its period's last day, so a period can only be corrected to one that the stored dates fit. */
async function periodFault(series: Metric, { holdersOf, reportsOf }: DatasetOutline): Promise<string | undefined> {
  const ids = [...((await holdersOf?.(series.name)) ?? [])];
  let { weekEnds } = series;
  for (const chunk of chunksOf(ids, LOCATIONS_AT_ONCE)) {
    const runs = (await reportsOf?.(series.name, chunk, ALL_DAYS)) ?? [];
    weekEnds ??= runs.flatMap((run) => (run.values.length > 0 ? weekdayOf(run.start) : []))[0];
    const fault = offPeriodFault({ ...series, weekEnds }, runs);
    if (fault) return fault;
  }
  return undefined;
}

/** Refuses a schema that the dataset's figures cannot have meant. */
export async function readCorrection(schema: Schema, outline: DatasetOutline): Promise<Publication> {
  const fault = coverageFault(schema, outline.metrics);
  if (fault) throw new FileError(fault);
  for (const held of outline.metrics) {
    const series = resolveSeries(schema, held);
    const timingOf = ({ period = 'day', weekEnds, kind }: Metric): unknown => ({ period, weekEnds, kind });
    const misdated = isSameDocument(timingOf(held), timingOf(series)) ? undefined : await periodFault(series, outline);
    if (misdated)
      throw new FileError(
        `the stored dates do not fit the schema: ${misdated}; to date them anew, load the file again`,
      );
  }
  return { dataset: undefined, metrics: [], corrects: schema, locations: [], warnings: [] };
}
