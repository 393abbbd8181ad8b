import { createReadStream, statSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { withScratch } from '@epistream/analysis';
import { contentsOf, namingFile, obtain, parseSource, saveStream } from '@epistream/ingestion';
import { verifyArchive } from '@epistream/ingestion/archive';
import {
  type ArchiveSummary,
  checkDatasetId,
  countOf,
  FileError,
  InputError,
  messageOf,
  readOptions,
} from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { EXPORT_OPTIONS, IMPORT_OPTIONS } from '../options';
import { exitingOnSignals } from '../signals';
import { note, print } from '../terminal/output';
import { connectTo } from './connect';

interface Runtime {
  readonly server: string | undefined;
  readonly data: string | undefined;
}

function checkOneRuntime({ server, data }: Runtime): void {
  if (server !== undefined && data !== undefined) throw new InputError('give --server or --data, not both');
}

function describe({ dataset, ingestions, changes }: ArchiveSummary): string {
  return `${dataset}: ${countOf(ingestions, 'ingestion')} with ${countOf(changes, 'changed cell')}`;
}

/** Saves the dataset at the path, and reads it back as an import would. */
async function saveVerified(dataset: string, { server, data }: Runtime, path: string): Promise<ArchiveSummary> {
  if (data === undefined) await saveStream(await connectTo(server).export(dataset), path);
  else await (await import('../embedded/folder-archives')).exportFromFolder(data, dataset, path);
  return verifyArchive(path);
}

/** An earlier backup of that name is replaced only by a whole one that is on disk. */
async function exportToFile(dataset: string, runtime: Runtime, out: string): Promise<ArchiveSummary> {
  if (statSync(out, { throwIfNoEntry: false })?.isFile() === false)
    throw new InputError(`${out} is not a regular file`);
  const draft = `${out}.${process.pid}.part`;
  try {
    const summary = await saveVerified(dataset, runtime, draft);
    const file = await open(draft, 'r+');
    await file.sync().finally(() => file.close());
    await rename(draft, out);
    return summary;
  } catch (error) {
    await rm(draft, { force: true });
    const isAboutDraft = (error as NodeJS.ErrnoException).path === draft;
    throw isAboutDraft ? new InputError(`cannot write ${out}: ${messageOf(error).replace(draft, out)}`) : error;
  }
}

export async function exportDataset(dataset: string, command: Command): Promise<void> {
  const { out, ...runtime } = readOptions(EXPORT_OPTIONS, givenFlags(command, EXPORT_OPTIONS));
  checkOneRuntime(runtime);
  checkDatasetId(dataset);
  if (out !== undefined && out !== '-')
    return print([`${describe(await exportToFile(dataset, runtime, out))}, in ${out}\n`]);
  if (process.stdout.isTTY) throw new InputError('an archive is binary: give --out FILE, or redirect it');
  await exitingOnSignals(() =>
    withScratch(async (newPath) => {
      const path = newPath();
      note(describe(await saveVerified(dataset, runtime, path)));
      await print(createReadStream(path));
    }),
  );
}

async function importFile(
  path: string,
  dataset: string | undefined,
  { server, data }: Runtime,
): Promise<ArchiveSummary> {
  if (data !== undefined) {
    // A damaged archive must not so much as create the folder.
    await verifyArchive(path);
    return (await import('../embedded/folder-archives')).importIntoFolder(data, dataset, path);
  }
  const client = connectTo(server);
  const accepted = await client.import({ dataset, body: createReadStream(path), bytes: statSync(path).size });
  await client.complete(accepted.dataset);
  return accepted;
}

export async function importDataset(archive: string, command: Command): Promise<void> {
  const { dataset, verify, ...runtime } = readOptions(IMPORT_OPTIONS, givenFlags(command, IMPORT_OPTIONS));
  checkOneRuntime(runtime);
  const source = parseSource(archive);
  const importing = async (newPath: () => string): Promise<string> => {
    const isBuiltIn = source.kind === 'remote' && source.builtIn;
    const [file] = isBuiltIn ? [] : contentsOf(await obtain(source, { options: {}, newPath }));
    if (file?.kind !== 'file') throw new InputError(`${archive} is a built-in source: for a file, write ./${archive}`);
    if (verify) return `${describe(await verifyArchive(file.path))}, all sound\n`;
    return `${describe(await importFile(file.path, dataset, runtime))}, imported\n`;
  };
  const outcome = await exitingOnSignals(() => withScratch(importing)).catch((error: unknown) => {
    throw error instanceof FileError ? namingFile(source.label, error) : error;
  });
  await print([outcome]);
}
