import { READ_OPTIONS } from '@epistream/files';
import {
  type ArchiveSummary,
  checkDatasetId,
  type Ingestion,
  InputError,
  type Metric,
  NotFoundError,
  type OptionValues,
  PermanentError,
  pickOptions,
  type ProcessorName,
  readOptions,
  suggestion,
  UnavailableError,
} from '@epistream/model';
import type { ObservationLog } from '@epistream/store';
import { type APPLY_OPTIONS, type Intake, type Upload, UPLOAD_OPTIONS } from '../intake';
import { type Content, defaultDatasetOf, namingFile } from '../sources/content';
import { contentsOf, obtain, type Obtaining } from '../sources/obtain';
import { checkFileBytes, saveStream } from '../sources/save-stream';
import { NAMED_SOURCES, namedSource, type Source } from '../sources/source';
import type { Ingestor, Submitted } from './ingestor';

export async function requireDataset(content: Content): Promise<string> {
  const dataset = await defaultDatasetOf(content);
  if (dataset !== undefined) return dataset;
  throw new InputError('a file of this layout has no dataset of its own: name one with --dataset');
}

/** Queues a source's files in order. */
export async function submitContents(
  ingestor: Ingestor,
  dataset: string,
  contents: readonly Content[],
  { replace, pace, published, title, credit }: OptionValues<typeof APPLY_OPTIONS>,
): Promise<Submitted[]> {
  const submitted: Submitted[] = [];
  for (const content of contents) {
    const task = { kind: 'publish', content, replace, daysPerSecond: pace, title, credit } as const;
    submitted.push(await ingestor.submit(dataset, content.name || 'upload', task, published));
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
  constructor(
    private readonly ingestor: Ingestor,
    private readonly log: ObservationLog,
    private readonly downloadTimeoutMs: number,
  ) {}

  async upload({ dataset, options: raw, body, bytes }: Upload): Promise<Ingestion> {
    const given = readOptions(UPLOAD_OPTIONS, raw);
    const source = given.source === undefined ? undefined : builtInSource(given.source);
    if (source && bytes > 0) throw new InputError('send a file or name a source, not both');
    if (dataset !== undefined) checkDatasetId(dataset);
    checkFileBytes(bytes);
    await this.assertAvailable();
    const known = dataset ?? NAMED_SOURCES.find(({ name }) => name === source?.label)?.dataset;
    await this.ingestor.checkCapacity(known, given.pace !== undefined);

    const options = pickOptions(READ_OPTIONS, raw);
    return this.ingestor.spool.receive(async (newPath) => {
      const saveBody = async (path: string): Promise<Content> => {
        await saveStream(body, path);
        return { kind: 'file', path, name: given.name ?? '', options };
      };
      const contents = source ? await this.fetch(source, { options, newPath }) : [await saveBody(newPath())];
      const target = dataset ?? (await requireDataset(contents[0]!));
      // The client follows only the last ingestion, so it would not hear of an earlier file's refusal.
      for (const content of contents.slice(0, -1)) {
        await requirePublished((await submitContents(this.ingestor, target, [content], given))[0]!);
      }
      return (await submitContents(this.ingestor, target, contents.slice(-1), given))[0]!.ingestion;
    });
  }

  async import({ dataset, options, body, bytes }: Upload): Promise<ArchiveSummary> {
    readOptions({}, options);
    if (dataset !== undefined) checkDatasetId(dataset);
    checkFileBytes(bytes);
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

  async define(dataset: string, metrics: readonly Metric[]): Promise<Ingestion> {
    await this.assertAvailable();
    const content: Content = { kind: 'definition', name: 'definition', metrics };
    return (await this.ingestor.submit(dataset, content.name, { kind: 'publish', content, replace: false })).ingestion;
  }

  async delete(dataset: string): Promise<void> {
    await this.assertAvailable();
    await this.ingestor.submit(dataset, 'deletion', { kind: 'delete' });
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
