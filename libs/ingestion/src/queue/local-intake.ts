import { READ_OPTIONS } from '@epistream/files';
import {
  checkDatasetId,
  type Ingestion,
  InputError,
  type Metric,
  type OptionValues,
  pickOptions,
  type ProcessorName,
  readOptions,
  suggestion,
} from '@epistream/model';
import type { ObservationLog } from '@epistream/processors';
import { type APPLY_OPTIONS, type Intake, type Upload, UPLOAD_OPTIONS } from '../intake';
import { type Content, defaultDatasetOf } from '../sources/content';
import { contentsOf, obtain } from '../sources/obtain';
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
  { replace, pace }: OptionValues<typeof APPLY_OPTIONS>,
): Promise<Submitted[]> {
  const submitted: Submitted[] = [];
  for (const content of contents) {
    const task = { kind: 'publish', content, replace, daysPerSecond: pace } as const;
    submitted.push(await ingestor.submit(dataset, content.name || 'upload', task));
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

/** Takes clients' requests into the ingestor's queue. */
export class LocalIntake implements Intake {
  constructor(
    private readonly ingestor: Ingestor,
    private readonly log: ObservationLog,
  ) {}

  async upload({ dataset, options: raw, body, bytes }: Upload): Promise<Ingestion> {
    const given = readOptions(UPLOAD_OPTIONS, raw);
    const source = given.source === undefined ? undefined : builtInSource(given.source);
    if (source && bytes > 0) throw new InputError('send a file or name a source, not both');
    if (dataset !== undefined) checkDatasetId(dataset);
    checkFileBytes(bytes);
    await this.assertAvailable();

    const options = pickOptions(READ_OPTIONS, raw);
    return this.ingestor.spool.receive(async (newPath) => {
      const saveBody = async (path: string): Promise<Content> => {
        await saveStream(body, path);
        return { kind: 'file', path, name: given.name ?? '', options };
      };
      const contents = source ? contentsOf(await obtain(source, { options, newPath })) : [await saveBody(newPath())];
      const target = dataset ?? (await requireDataset(contents[0]!));
      // The client follows only the last ingestion, so it would not hear of an earlier file's refusal.
      for (const { finished } of await submitContents(this.ingestor, target, contents.slice(0, -1), given)) {
        const refusal = await finished;
        if (refusal) throw refusal;
      }
      return (await submitContents(this.ingestor, target, contents.slice(-1), given))[0]!.ingestion;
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

  lag(): Promise<Record<ProcessorName, number>> {
    return this.log.lag();
  }

  /** A client is told of an outage at once, rather than left to wait on a job that cannot start. */
  async assertAvailable(): Promise<void> {
    this.ingestor.assertReady();
    await this.log.probe();
  }
}
