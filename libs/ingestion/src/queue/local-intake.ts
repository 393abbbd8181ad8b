import { READ_OPTIONS } from '@epistream/files';
import {
  type ArchiveSummary,
  checkDatasetId,
  type Ingestion,
  InputError,
  type InspectionWithFits,
  type DryRun,
  type Schema,
  type Declaration,
  NotFoundError,
  type OptionValues,
  PermanentError,
  pickOptions,
  type ProcessorName,
  readOptions,
  suggestion,
  UnavailableError,
  type WatchChange,
} from '@epistream/model';
import { definitionFrom } from '../definition';
import type { ObservationLog } from '@epistream/store';
import {
  type APPLY_OPTIONS,
  INSPECTION_OPTIONS,
  type Intake,
  PLACES_UPLOAD_OPTIONS,
  type Upload,
  UPLOAD_OPTIONS,
} from '../intake';
import { publishWatchChange } from '../publishing/watch-changes';
import type { UndoRequest } from '../publishing/undo-target';
import { splitSchema } from '../schema-documents';
import { asPlaces, type Content, defaultDatasetOf, namingFile } from '../sources/content';
import { contentsOf, obtain, type Obtaining } from '../sources/obtain';
import { checkFileBytes, saveStream } from '../sources/save-stream';
import { NAMED_SOURCES, namedSource, type Source } from '../sources/source';
import type { Ingestor, Submitted } from './ingestor';
import type { PublishTask } from './job';

const MAX_PREVIEWS = 8;

/** What a request says of the file that it brings. */
type Brought = Partial<Pick<OptionValues<typeof INSPECTION_OPTIONS>, 'name' | 'source' | 'schema-bytes'>>;

export async function requireDataset(content: Content): Promise<string> {
  const dataset = await defaultDatasetOf(content);
  if (dataset !== undefined) return dataset;
  throw new InputError('neither the layout of the file nor its name gives a dataset: name one with --dataset');
}

type Applying = OptionValues<typeof APPLY_OPTIONS>;
type Following = Pick<PublishTask, 'continues' | 'unattended'>;

function taskOf(
  content: Content,
  { replace, guard, pace, title, credit }: Applying,
  following?: Following,
): PublishTask {
  return { kind: 'publish', content, replace, guard, daysPerSecond: pace, title, credit, ...following };
}

/** Queues a source's files in order. */
export async function submitContents(
  ingestor: Ingestor,
  dataset: string,
  contents: readonly Content[],
  applying: Applying,
  following?: Following,
): Promise<Submitted[]> {
  const submitted: Submitted[] = [];
  for (const content of contents) {
    const task = taskOf(content, applying, following);
    submitted.push(await ingestor.submit(dataset, content.name || 'upload', task, applying.published));
  }
  return submitted;
}

/** A client never chooses a path or a URL. */
function builtInSource(name: string): Source {
  const source = namedSource(name);
  if (source) return source;
  const names = NAMED_SOURCES.map((other) => other.name);
  throw new InputError(`option source must be one of ${names.join(', ')}${suggestion(name, names)}`);
}

/** Refuses what is wrong before any byte is read. Gives the built-in source that stands in for the body, if any. */
function checkUpload({ dataset, bytes }: Upload, sourceName: string | undefined): Source | undefined {
  const source = sourceName === undefined ? undefined : builtInSource(sourceName);
  if (source && bytes > 0) throw new InputError('send a file or name a source, not both');
  if (dataset !== undefined) checkDatasetId(dataset);
  checkFileBytes(bytes);
  return source;
}

/** Throws unless the file, one of several, is published. */
async function requirePublished({ ingestion: { dataset, source }, finished }: Submitted): Promise<void> {
  const outcome = await finished;
  if (outcome.status === 'refused') throw namingFile(source, outcome.refusal);
  if (outcome.status === 'deleted') throw new NotFoundError(`dataset ${dataset} was deleted meanwhile`);
  if (outcome.status === 'interrupted') {
    throw new UnavailableError(`the ingestor is stopping: ${source} will go on, but the files after it were not taken`);
  }
}

/** Takes clients' requests into the ingestor's queue. */
export class LocalIntake implements Intake {
  private previews = 0;

  constructor(
    private readonly ingestor: Ingestor,
    private readonly log: ObservationLog,
    private readonly downloadTimeoutMs: number,
  ) {}

  async upload(upload: Upload): Promise<Ingestion> {
    const { dataset } = upload;
    const given = readOptions(UPLOAD_OPTIONS, upload.options);
    const source = checkUpload(upload, given.source);
    await this.assertAvailable();
    const known = dataset ?? NAMED_SOURCES.find(({ name }) => name === source?.label)?.dataset;
    await this.ingestor.checkCapacity(known, given.pace !== undefined);

    return this.receive(upload, source, given, async (contents) => {
      const target = dataset ?? (await requireDataset(contents[0]!));
      // The client follows only the last ingestion, so it would not hear of an earlier file's refusal.
      for (const content of contents.slice(0, -1)) {
        await requirePublished((await submitContents(this.ingestor, target, [content], given))[0]!);
      }
      return (await submitContents(this.ingestor, target, contents.slice(-1), given))[0]!.ingestion;
    });
  }

  async inspect(upload: Upload): Promise<InspectionWithFits> {
    const given = readOptions(INSPECTION_OPTIONS, upload.options);
    return this.preview(upload, given, async (content) => {
      if (content.kind !== 'file') throw new InputError(`${given.source} is generated, so there is no file to inspect`);
      // A file that cannot even be opened has no dataset, and its inspection says why.
      const dataset = upload.dataset ?? (await defaultDatasetOf(content).catch(() => undefined));
      const inspection = await this.ingestor.inspect(dataset, content, upload.dataset === undefined);
      return { ...inspection, dataset: dataset ?? null };
    });
  }

  async dryRun(upload: Upload): Promise<DryRun> {
    const given = readOptions(UPLOAD_OPTIONS, upload.options);
    return this.preview(upload, given, async (content) => {
      const dataset = upload.dataset ?? (await requireDataset(content));
      return this.ingestor.dryRun(dataset, content.name || 'upload', taskOf(content, given), given.published);
    });
  }

  async undo(dataset: string, request: UndoRequest): Promise<Ingestion> {
    await this.assertAvailable();
    return (await this.ingestor.undo(dataset, request)).ingestion;
  }

  async setSchema(dataset: string, schema: Schema): Promise<Ingestion> {
    await this.assertAvailable();
    this.ingestor.assertExists(dataset);
    return this.submitPlainly(dataset, { kind: 'correction', name: 'schema correction', schema });
  }

  async setPlaces(upload: Upload & { readonly dataset: string }): Promise<Ingestion | DryRun> {
    const { dataset } = upload;
    const { name = 'places', 'dry-run': isDryRun } = readOptions(PLACES_UPLOAD_OPTIONS, upload.options);
    checkUpload(upload, undefined);
    await this.assertAvailable();
    this.ingestor.assertExists(dataset);
    await this.ingestor.checkCapacity(dataset, false);
    if (!isDryRun)
      return this.receive(upload, undefined, { name }, ([file]) => this.submitPlainly(dataset, asPlaces(file!)));
    return this.preview(upload, { name }, (file) =>
      this.ingestor.dryRun(dataset, name, { kind: 'publish', content: asPlaces(file), replace: false }),
    );
  }

  async import(upload: Upload): Promise<ArchiveSummary> {
    const { dataset, options, body } = upload;
    readOptions({}, options);
    checkUpload(upload, undefined);
    await this.assertAvailable();
    await this.ingestor.checkCapacity(dataset, false);
    if (dataset !== undefined) this.ingestor.assertUnused(dataset);
    const { verifyArchive } = await import('../archive');
    return this.ingestor.spool.receive(async (newPath) => {
      const content = { kind: 'file', path: newPath(), name: 'archive', options } as const;
      await saveStream(body, content.path);
      const summary = await verifyArchive(content.path);
      const target = dataset ?? summary.dataset;
      await this.ingestor.submit(target, content.name, { kind: 'import', content, ingestions: summary.ingestions });
      return { ...summary, dataset: target };
    });
  }

  async define(dataset: string, declaration: Declaration): Promise<Ingestion> {
    await this.assertAvailable();
    return this.submitPlainly(dataset, { kind: 'definition', name: 'definition', ...definitionFrom(declaration) });
  }

  async delete(dataset: string): Promise<void> {
    await this.assertAvailable();
    await this.ingestor.submit(dataset, 'deletion', { kind: 'delete' });
  }

  async watch(dataset: string, change: WatchChange): Promise<void> {
    await this.assertAvailable();
    await publishWatchChange(this.log, checkDatasetId(dataset), change, this.ingestor.stopping);
  }

  async stall(): Promise<string | undefined> {
    return this.ingestor.stall ?? this.log.stall?.();
  }

  lag(): Promise<Record<ProcessorName, number>> {
    return this.log.lag();
  }

  /** A client is told of an outage at once, rather than left to wait on a job that cannot start. */
  async assertAvailable(): Promise<void> {
    await this.log.probe();
    try {
      this.ingestor.assertReady();
    } catch (error) {
      await this.assertUnstalled();
      throw error;
    }
  }

  /** For readiness only. A stalled ingestor still takes writes, since a deletion may be the remedy. */
  async assertUnstalled(): Promise<void> {
    const cause = await this.stall();
    if (cause !== undefined) throw new PermanentError(cause);
    this.ingestor.spool.assertRoom();
  }

  private async submitPlainly(dataset: string, content: Content): Promise<Ingestion> {
    return (await this.ingestor.submit(dataset, content.name, { kind: 'publish', content, replace: false })).ingestion;
  }

  /** Looks at the request's file, or its source's first, and keeps nothing. */
  private async preview<Result>(
    upload: Upload,
    given: Brought,
    look: (content: Content) => Promise<Result>,
  ): Promise<Result> {
    const source = checkUpload(upload, given.source);
    await this.assertAvailable();
    // Each waits with its file on disk, and nothing else limits their number.
    if (this.previews >= MAX_PREVIEWS) throw new UnavailableError(`${MAX_PREVIEWS} files are being inspected already`);
    this.previews++;
    return this.receive(upload, source, given, ([content]) => look(content!)).finally(() => this.previews--);
  }

  /** Brings the body, or the source's files, to disk. Those that the work does not queue are removed after it. */
  private receive<Result>(
    { body, options: raw }: Upload,
    source: Source | undefined,
    { name = '', 'schema-bytes': schemaBytes }: Brought,
    work: (contents: Content[]) => Promise<Result>,
  ): Promise<Result> {
    const options = pickOptions(READ_OPTIONS, raw);
    return this.ingestor.spool.receive(async (newPath) => {
      if (source && schemaBytes !== undefined)
        throw new InputError(`${source.label} is built in, and has its own schema`);
      if (source) return work(await this.fetch(source, { options, newPath }));
      const { schema, file } =
        schemaBytes === undefined ? { schema: undefined, file: body } : await splitSchema(body, schemaBytes);
      const path = newPath();
      await saveStream(file, path);
      return work([{ kind: 'file', path, name, options, schema }]);
    });
  }

  private async fetch(source: Source, obtaining: Obtaining): Promise<Content[]> {
    // A signal of its own, since Node warns of more than ten listeners on one.
    const signal = AbortSignal.any([this.ingestor.stopping]);
    try {
      return contentsOf(await obtain(source, { ...obtaining, idleTimeoutMs: this.downloadTimeoutMs, signal }));
    } catch (error) {
      throw signal.aborted ? new UnavailableError('the ingestor is stopping') : error;
    }
  }
}
