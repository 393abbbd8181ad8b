import { createReadStream, statSync } from 'node:fs';
import { withScratch } from '@epistream/analysis';
import type { GatewayClient, UploadRequest } from '@epistream/client';
import { READ_OPTIONS } from '@epistream/files';
import {
  APPLY_OPTIONS,
  contentsOf,
  isRoutine,
  keepsOwnDataset,
  namingFile,
  obtain,
  parseSource,
  parseSources,
  type Source,
  statSource,
} from '@epistream/ingestion';
import {
  type DryRun,
  FileError,
  type Ingestion,
  InputError,
  listSome,
  type RawOptions,
  readOptions,
} from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { INGEST_OPTIONS } from '../options';
import { exitingOnSignals } from '../signals';
import { describeDryRun, describeIngestion } from '../terminal/ingestions';
import { print, printNotes } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';
import { connectTo } from './connect';
import { sendRules } from './rules';
import { givenRules } from './rules-flag';
import { givenSchema } from './schema-flag';

async function* counted(chunks: AsyncIterable<Buffer>, onSent: (bytes: number) => void): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of chunks) {
    yield chunk;
    onSent((bytes += chunk.length));
  }
}

/** The server fetches a built-in source itself. Anything else is fetched here, and uploaded. */
function send<Answer>(
  source: Source,
  request: UploadRequest,
  bar: ProgressBar,
  post: (request: UploadRequest) => Promise<Answer>,
): Promise<Answer> {
  const { label } = source;
  const withOptions = (more: RawOptions): UploadRequest => ({ ...request, options: { ...request.options, ...more } });
  if (source.kind === 'sample' || (source.kind === 'remote' && source.builtIn)) {
    return post(withOptions({ source: label }));
  }
  return withScratch(async (newPath) => {
    const onProgress = (done: number, total: number): void =>
      bar.show({ source: label, phase: 'downloading', done, total });
    const [file] = contentsOf(await obtain(source, { options: {}, newPath, onProgress }));
    if (file?.kind !== 'file') throw new Error(`${label} gave no file`);
    const { size } = statSync(file.path);
    const body = counted(createReadStream(file.path), (done) =>
      bar.show({ source: label, phase: 'uploading', done, total: size }),
    );
    return post({ ...withOptions({ name: file.name || undefined }), body, bytes: size });
  });
}

/**
 * A table with no --dataset goes to one named after its file, so next week's file would silently start a second dataset.
 * Gives a warning if the server has another with all of the new one's metrics.
 */
async function warningOfStrayDataset(client: GatewayClient, created: string): Promise<string | undefined> {
  const datasets = await client.datasets();
  const names = datasets.find(({ id }) => id === created)?.metrics.map(({ name }) => name) ?? [];
  const alike = datasets.filter(
    ({ id, metrics }) => id !== created && names.every((name) => metrics.some((metric) => metric.name === name)),
  );
  const ids = alike.map(({ id }) => id);
  if (ids.length === 0 || names.length === 0) return undefined;
  const advice =
    ids.length === 1
      ? `to add it to ${ids[0]}, which has the same metrics, give --dataset ${ids[0]}`
      : `others have the same metrics (${listSome(ids)}), and inspect --server says which of them to give as --dataset`;
  return `it made a new dataset, ${created}; ${advice}`;
}

/** One run of the command. */
class Sender {
  private readonly bar = new ProgressBar();

  constructor(
    private readonly client: GatewayClient,
    private readonly format: 'text' | 'json',
  ) {}

  /** Like `tryOut`, it gives the dataset that the source went to. */
  async ingest(source: Source, request: UploadRequest): Promise<string> {
    const { client, bar } = this;
    const onProgress = ({ progress }: Ingestion): void =>
      progress && bar.show({ ...progress, source: `${progress.date ?? ''} ${source.label}`.trim() });
    const accepted = await this.send(source, request, (one) => client.upload(one));
    const applied = await this.naming(source, client.applied(accepted, onProgress));
    const isNamedAfterFile =
      request.dataset === undefined && accepted.ingestion === 1 && source.kind !== 'sample' && applied.reading;
    const stray = isNamedAfterFile && (await warningOfStrayDataset(client, applied.dataset));
    await this.report(source, applied, describeIngestion(applied, accepted.ingestion), stray ? [stray] : []);
    return applied.dataset;
  }

  async tryOut(source: Source, request: UploadRequest): Promise<string> {
    const run = await this.send(source, request, (one) => this.client.dryRun(one));
    await this.report(source, run, describeDryRun(run));
    return run.dataset;
  }

  async setPlaces(source: Source, dataset: string): Promise<void> {
    const applied = await this.send(source, {}, (one) => this.client.setPlaces(dataset, one));
    await this.report(source, applied, describeIngestion(applied));
  }

  private send<Answer>(
    source: Source,
    request: UploadRequest,
    post: (request: UploadRequest) => Promise<Answer>,
  ): Promise<Answer> {
    return this.naming(
      source,
      exitingOnSignals(() => send(source, request, this.bar, post)),
    );
  }

  private naming<Answer>({ label }: Source, work: Promise<Answer>): Promise<Answer> {
    return work
      .catch((error: unknown) => {
        throw error instanceof FileError ? namingFile(label, error) : error;
      })
      .finally(this.bar.clear);
  }

  private report(
    { label }: Source,
    answer: Ingestion | DryRun,
    text: string,
    more: readonly string[] = [],
  ): Promise<void> {
    if (answer.reading) printNotes([`${label}: ${answer.reading}`]);
    for (const [i, warning] of [...answer.warnings, ...more].entries()) {
      if (isRoutine(answer.warningCodes?.[i])) printNotes([`${label}: ${warning}`]);
      else this.bar.warn(`${label}: ${warning}`);
    }
    return print([`${this.format === 'json' ? JSON.stringify(answer) : text}\n`]);
  }
}

export async function ingest(sources: readonly string[], command: Command): Promise<void> {
  const own = readOptions(INGEST_OPTIONS, givenFlags(command, INGEST_OPTIONS));
  const isDryRun = own['dry-run'];
  if (sources.length === 0 && ((own.places ?? own.rules) === undefined || own.dataset === undefined)) {
    throw new InputError('give a source, or --places or --rules with --dataset');
  }
  if (isDryRun && (own.places ?? own.rules) !== undefined)
    throw new InputError('a dry run tries figures only, so leave out --places and --rules');
  if (isDryRun && sources.length > 1) printNotes(['each source is tried alone, on the dataset as it now stands']);
  const places = own.places === undefined ? undefined : parseSource(own.places);
  if (places?.kind === 'path') statSource(places.path);
  const options = givenFlags(command, { ...APPLY_OPTIONS, ...READ_OPTIONS });
  const schema = await givenSchema(command);
  const rules = await givenRules(command);
  const client = connectTo(own.server);
  const sender = new Sender(client, own.format);
  let shared = own.dataset;
  let last = own.dataset;
  for (const source of parseSources(sources, options.published)) {
    const dated = { ...options, ...(source.published && { published: source.published }) };
    const request = { dataset: keepsOwnDataset(source) ? own.dataset : shared, options: dated, schema };
    last = await (isDryRun ? sender.tryOut(source, request) : sender.ingest(source, request));
    if (!keepsOwnDataset(source)) shared = last;
  }
  if (places) await sender.setPlaces(places, shared ?? last!);
  if (rules) await sendRules(client, shared ?? last!, rules);
}
