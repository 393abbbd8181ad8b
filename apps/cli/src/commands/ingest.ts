import { createReadStream, statSync } from 'node:fs';
import { withScratch } from '@epistream/analysis';
import type { GatewayClient, UploadRequest } from '@epistream/client';
import { READ_OPTIONS } from '@epistream/files';
import {
  APPLY_OPTIONS,
  contentsOf,
  keepsOwnDataset,
  namingFile,
  obtain,
  parseSource,
  type Source,
} from '@epistream/ingestion';
import { FileError, formatCount, type Ingestion, type RawOptions, readOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { INGEST_OPTIONS } from '../options';
import { exitingOnSignals } from '../signals';
import { print, printNotes } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';
import { connectTo } from './connect';

function describe(
  { dataset, ingestion, added, revised, withdrawn, unchanged, last, published }: Ingestion,
  first: number,
): string {
  const counts = Object.entries({ added, revised, withdrawn, unchanged }).map(
    ([name, n]) => `${formatCount(n)} ${name}`,
  );
  const vintages = last
    ? `${dataset} ingestions ${first} to ${last}: one for each new vintage, up to ${published}\n`
    : '';
  return `${vintages}${dataset} ingestion ${ingestion}: ${counts.join(', ')}`;
}

async function* counted(chunks: AsyncIterable<Buffer>, onSent: (bytes: number) => void): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of chunks) {
    yield chunk;
    onSent((bytes += chunk.length));
  }
}

/** The server fetches a built-in source itself. Anything else is fetched here, and uploaded. */
function send(client: GatewayClient, source: Source, request: UploadRequest, bar: ProgressBar): Promise<Ingestion> {
  const { label } = source;
  const withOptions = (more: RawOptions): UploadRequest => ({ ...request, options: { ...request.options, ...more } });
  if (source.kind === 'sample' || (source.kind === 'remote' && source.builtIn)) {
    return client.upload(withOptions({ source: label }));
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
    return client.upload({ ...withOptions({ name: file.name || undefined }), body, bytes: size });
  });
}

/**
 * A table with no --dataset goes to one named after its file, so next week's file would silently start a second dataset.
 * Gives a warning if the server has another with all of the new one's metrics.
 */
async function warningOfStrayDataset(client: GatewayClient, created: string): Promise<string | undefined> {
  const datasets = await client.datasets();
  const names = datasets.find(({ id }) => id === created)?.metrics.map(({ name }) => name) ?? [];
  const alike = datasets.find(
    ({ id, metrics }) => id !== created && names.every((name) => metrics.some((metric) => metric.name === name)),
  );
  return alike && names.length > 0
    ? `it made a new dataset, ${created}; to add it to ${alike.id}, which has the same metrics, give --dataset ${alike.id}`
    : undefined;
}

export async function ingest(sources: readonly string[], command: Command): Promise<void> {
  const own = readOptions(INGEST_OPTIONS, givenFlags(command, INGEST_OPTIONS));
  const options = givenFlags(command, { ...APPLY_OPTIONS, ...READ_OPTIONS });
  const client = connectTo(own.server);
  const bar = new ProgressBar();
  let shared = own.dataset;
  for (const source of sources.map(parseSource)) {
    const dataset = keepsOwnDataset(source) ? own.dataset : shared;
    const onProgress = ({ progress }: Ingestion): void =>
      progress && bar.show({ ...progress, source: `${progress.date ?? ''} ${source.label}`.trim() });
    const { first, applied } = await exitingOnSignals(() => send(client, source, { dataset, options }, bar))
      .then(async (accepted) => ({ first: accepted.ingestion, applied: await client.applied(accepted, onProgress) }))
      .catch((error: unknown) => {
        throw error instanceof FileError ? namingFile(source.label, error) : error;
      })
      .finally(bar.clear);
    if (!keepsOwnDataset(source)) shared = applied.dataset;
    if (applied.reading) printNotes([`${source.label}: ${applied.reading}`]);
    for (const warning of applied.warnings) bar.warn(`${source.label}: ${warning}`);
    const isNamedAfterFile = dataset === undefined && first === 1 && source.kind !== 'sample' && applied.reading;
    const stray = isNamedAfterFile && (await warningOfStrayDataset(client, applied.dataset));
    if (stray) bar.warn(`${source.label}: ${stray}`);
    await print([`${own.format === 'json' ? JSON.stringify(applied) : describe(applied, first)}\n`]);
  }
}
