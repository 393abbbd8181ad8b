import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import {
  type ArchiveSummary,
  blankRun,
  DATASET_ID,
  FileError,
  LIMITS,
  messageOf,
  type Metric,
  metricCountFault,
  offPeriodFault,
  type Run,
  weekEndOf,
} from '@epistream/model';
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
  z.object({ type: z.literal('metrics'), metrics: schemas.metrics, generated: z.boolean() }),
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

function damaged(cause: string): FileError {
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

/** Follows an archive's lines, and finds whatever the daily processor would set aside. */
class Audit {
  readonly metrics = new Map<string, Metric>();
  readonly locations = new Set<string>();
  ingestions = 0;
  cells = 0;
  /** Changes have come that no ingestion has closed. */
  isOpen = false;

  faultOf(line: ArchiveLine): string | undefined {
    const wasOpen = this.isOpen;
    this.isOpen = line.type !== 'ingestion';
    switch (line.type) {
      case 'metrics':
        for (const metric of line.metrics) if (!this.metrics.has(metric.name)) this.metrics.set(metric.name, metric);
        return metricCountFault([...this.metrics.values()]);
      case 'location':
        if ((line.description?.id ?? line.location) !== line.location) return 'it describes another location';
        if (line.description) this.locations.add(line.location);
        else this.locations.delete(line.location);
        return undefined;
      case 'cells':
        return this.faultOfCells(line);
      case 'ingestion':
        if (line.ingestion !== ++this.ingestions) return `ingestion ${this.ingestions} is missing`;
        return line.error && wasOpen ? 'a refused ingestion has changes' : undefined;
    }
  }

  private faultOfCells(line: Extract<ArchiveLine, { type: 'cells' }>): string | undefined {
    const { days, values, location } = line;
    let metric = this.metrics.get(line.metric);
    if (!metric) return 'its metric has not been declared';
    if (days.length !== values.length || days.some((day, i) => i > 0 && day <= days[i - 1]!))
      return 'its days are out of step';
    this.cells += days.length;
    const run = runOf(line);
    if (!run) return undefined;
    if (!this.locations.has(location)) return 'its location has not been described';
    if (this.locations.size > LIMITS.locations) return 'there are too many locations';
    if (metric.period === 'week' && !metric.weekEnds) {
      this.metrics.set(metric.name, (metric = { ...metric, weekEnds: weekEndOf([run]) }));
    }
    return offPeriodFault(metric, [run]);
  }
}

/** Reads the whole archive, and throws a `FileError` unless all of it can be imported. */
export async function verifyArchive(path: string): Promise<ArchiveSummary> {
  const audit = new Audit();
  let declared!: ArchiveHeader;
  let number = 0;
  for await (const line of readArchive(path)) {
    number++;
    if ('format' in line) declared = line;
    const fault = 'format' in line ? undefined : audit.faultOf(line);
    if (fault) throw damaged(`line ${number}: ${fault}`);
  }
  const { ingestions, cells, isOpen } = audit;
  if (isOpen || ingestions !== declared.ingestions)
    throw damaged(`it holds ${ingestions} of ${declared.ingestions} ingestions`);
  if (audit.metrics.size + audit.locations.size === 0) throw new FileError('the archive holds no finished ingestion');
  return { dataset: declared.dataset, ingestions, changes: cells };
}
