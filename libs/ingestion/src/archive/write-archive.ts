import { createHash } from 'node:crypto';
import { type Duplex, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { blankRun, chunksOf, type Day, getOrCreate, groupBy, type Location, spanOf, valueOn } from '@epistream/model';
import {
  type DatasetStatus,
  type Defining,
  type IngestionEntry,
  LocationIndex,
  type Patch,
  readIngestionEntries,
  readDefining,
  readStatementParts,
  readVersionFacts,
  readVersionMetadata,
  readWatchChanges,
  Snapshot,
  type VersionFacts,
} from '@epistream/store';
import { ARCHIVE_NAME, ARCHIVE_VERSION, type ArchiveHeader, type ArchiveLine, type ArchiveTrailer } from './format';

/** The store is ordered by location and an archive by ingestion. One pass over the store holds back this many cells. */
const CELLS_HELD_BACK = 4_000_000;

/** Each line becomes one record of the log when it is imported, so it must fit one. */
const SERIES_PER_LINE = 500;

/** An ingestion that was applied, with the dataset as it left it. */
interface Applied {
  readonly ingestion: number;
  readonly metadata: VersionFacts;
}

/** Undefined for a version that no finished ingestion covers. A paced replay has several versions. */
type IngestionOf = (version: number) => number | undefined;

function lineOf(line: ArchiveHeader | ArchiveLine | ArchiveTrailer): string {
  return `${JSON.stringify(line)}\n`;
}

/** A stratum that a record declared on its own partition is declared to all, since an import may have others. */
function definingLines(message: Defining): string[] {
  if (message.type !== 'metrics') return [lineOf(message)];
  const { isByRecord, metrics, ...rest } = message;
  const pieces = metrics.length === 0 ? [[]] : [...chunksOf(metrics, SERIES_PER_LINE)];
  return pieces.map((some) => lineOf({ ...rest, metrics: some }));
}

/** By ingestion, the days of one series that ended it with another value than they began it with. */
function* changesOf(patches: readonly Patch[], ingestionOf: IngestionOf): Generator<[number, [Day, number][]]> {
  const { start, end } = spanOf(patches);
  const now = blankRun(start, end);
  const byIngestion = groupBy(patches, ({ version }) => ingestionOf(version)!);
  for (const [ingestion, written] of [...byIngestion].sort((a, b) => a[0] - b[0])) {
    const before = new Map<Day, number>();
    for (const patch of written) {
      patch.values.forEach((value, i) => {
        const day = patch.start + i;
        if (!before.has(day) && !Object.is(value, valueOn(now, day))) before.set(day, valueOn(now, day));
      });
      now.values.set(patch.values, patch.start - now.start);
    }
    const days = [...before.keys()].filter((day) => !Object.is(before.get(day), valueOn(now, day)));
    if (days.length > 0) yield [ingestion, days.sort((a, b) => a - b).map((day) => [day, valueOn(now, day)])];
  }
}

/** The ingestions, from the first on, whose cells one pass can gather. The first one's are not held back. */
function passOf(applied: readonly Applied[]): Applied[] {
  let cells = 0;
  const end = applied.findIndex(({ metadata: { tally } }, i) => {
    return i > 0 && (cells += tally.added + tally.revised + tally.withdrawn) > CELLS_HELD_BACK;
  });
  return applied.slice(0, end < 0 ? undefined : end);
}

/** Reads a dataset's finished ingestions back out of the store, as the lines that would make them again. */
class History {
  private readonly ingestionOf: IngestionOf;
  /** By ingestion, the lines of cells that the last pass held back. */
  private heldBack = new Map<number, string[]>();

  constructor(
    private readonly status: DatasetStatus,
    private readonly entries: readonly IngestionEntry[],
    private readonly applied: readonly Applied[],
    private readonly definitions: readonly { version: number; message: Defining }[],
  ) {
    const byVersion: number[] = [];
    for (const { ingestion, metadata } of applied)
      while (byVersion.length <= metadata.version) byVersion.push(ingestion);
    this.ingestionOf = (version) => byVersion[version];
  }

  async *lines(): AsyncGenerator<string> {
    const { id: dataset, daily } = this.status;
    yield lineOf({ format: ARCHIVE_NAME, version: ARCHIVE_VERSION, dataset, ingestions: this.entries.length });
    const descriptions = groupBy((await LocationIndex.read(daily)).history(), ({ version }) =>
      this.ingestionOf(version),
    );
    const definitions = groupBy(this.definitions, ({ version }) => this.ingestionOf(version));
    let next = 0;
    for (const whole of this.entries) {
      const { job, version, lastImported, ...entry } = whole;
      if (version !== undefined) {
        const defining = (definitions.get(entry.ingestion) ?? []).map(({ message }) => message);
        for (const message of defining) if (message.type !== 'removal') yield* definingLines(message);
        const described = descriptions.get(entry.ingestion) ?? [];
        const describe = (location: string, description: Location | null): string =>
          lineOf({ type: 'location', location, description });
        for (const { id, location } of described) if (location) yield describe(id, location);
        yield* this.cells(next++);
        // Removals come last, since a report would bring its location back, and a withdrawal needs its series.
        for (const [id, location] of new Map(described.map(({ id, location }) => [id, location]))) {
          if (!location) yield describe(id, null);
        }
        for (const message of defining) if (message.type === 'removal') yield* definingLines(message);
        for (const [part, text] of (await readStatementParts(daily, whole)).entries()) {
          yield lineOf({ type: 'statement', part, text });
        }
      }
      if (whole === this.entries.at(-1)) {
        for (const change of await readWatchChanges(daily.store, dataset)) yield lineOf({ type: 'watch', change });
      }
      yield lineOf({ type: 'ingestion', ...entry });
    }
  }

  private async *cells(index: number): AsyncGenerator<string> {
    const { ingestion } = this.applied[index]!;
    const held = this.heldBack.get(ingestion);
    if (held) return yield* held.splice(0);

    const { daily } = this.status;
    const pass = passOf(this.applied.slice(index));
    this.heldBack = new Map(pass.slice(1).map((later) => [later.ingestion, []]));
    const snapshot = new Snapshot(daily, (await readVersionMetadata(daily, [pass.at(-1)!.metadata.version]))[0]!);
    const locations = await snapshot.inStoredOrder(await snapshot.locations(true));
    const declared = this.definitions.flatMap(({ message }) => (message.type === 'metrics' ? message.metrics : []));
    for await (const chunk of snapshot.patchesOfMany([...new Set(declared.map(({ name }) => name))], locations)) {
      for (const [{ id: location }, series] of chunk) {
        let text = '';
        for (const [metric, patches] of series) {
          for (const [number, cells] of changesOf(patches, this.ingestionOf)) {
            if (number < ingestion) continue;
            const days = cells.map(([day]) => day);
            const values = cells.map(([, value]) => (Number.isNaN(value) ? null : value));
            const line = lineOf({ type: 'cells', location, metric, days, values });
            if (number === ingestion) text += line;
            else getOrCreate(this.heldBack, number, () => []).push(line);
          }
        }
        if (text !== '') yield text;
      }
    }
  }
}

async function* linesOf(status: DatasetStatus): AsyncGenerator<string> {
  const all = await readIngestionEntries(status);
  const unfinished = all.findIndex(({ version = 0 }) => version > status.applied.daily.version);
  const entries = all.slice(0, unfinished < 0 ? undefined : unfinished);
  const closed = entries.filter(({ version }) => version !== undefined);
  const metadata = await readVersionFacts(
    status.daily,
    closed.map(({ version }) => version!),
  );
  const applied = closed.map(({ ingestion }, i) => ({ ingestion, metadata: metadata[i]! }));
  // In a file of vintages that is still being published, the last one here is the last that the archive knows.
  const known = entries.map((entry) => ({ ...entry, last: entry.last && Math.min(entry.last, entries.length) }));
  const hash = createHash('sha256');
  for await (const text of new History(status, known, applied, await readDefining(status.daily)).lines()) {
    hash.update(text);
    yield text;
  }
  yield lineOf({ type: 'end', sha256: hash.digest('hex') });
}

/** The dataset's finished ingestions, whatever arrives meanwhile. A failure on the way leaves the archive with no end. */
export function writeArchive(status: DatasetStatus): Readable {
  return Readable.from(linesOf(status), { objectMode: false }).compose<Duplex>(createGzip());
}
