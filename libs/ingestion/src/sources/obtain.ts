import { createReadStream, type Stats, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import {
  DownloadError,
  InputError,
  isDiskFull,
  messageOf,
  MS_PER_DAY,
  type RawOptions,
  suggestion,
} from '@epistream/model';
import { type Content, namingRefusal } from './content';
import type { DownloadOptions, Validators } from './download';
import { NAMED_SOURCES, type Source } from './source';

export interface Obtaining extends Omit<DownloadOptions, 'known'> {
  /** How the files are to be read. */
  readonly options: RawOptions;
  /** A new path to save a file at. The caller removes whatever ends up there. */
  readonly newPath: () => string;
  /** Copy even a regular file, since it may change before it is read. */
  readonly copy?: boolean;
  /** By file, from an earlier call. A file that has not changed since gives no content. */
  readonly known?: readonly (Validators | undefined)[] | undefined;
}

export interface Obtained {
  readonly content: Content | undefined;
  readonly validators: Validators | undefined;
}

export function statSource(path: string): Stats {
  let stats: Stats | undefined;
  try {
    stats = statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${messageOf(error)}`);
  }
  const names = /^[a-z-]+$/i.test(path) ? NAMED_SOURCES.map(({ name }) => name) : [];
  if (!stats) throw new InputError(`there is no file ${path}${suggestion(path, names)}`);
  if (stats.isDirectory())
    throw new InputError(
      `${path} is a folder, not a file; if its files have dates in their names, pass --published from-name`,
    );
  return stats;
}

function fileNameOf(url: string): string {
  const name = basename(new URL(url).pathname);
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

function unlessKnown(content: Content, validators: Validators, known: Validators | undefined): Obtained {
  return { content: validators.sha256 === known?.sha256 ? undefined : content, validators };
}

async function obtainCopy(from: string | undefined, { options, newPath, known }: Obtaining): Promise<Obtained> {
  const { saveStream } = await import('./save-stream');
  const path = newPath();
  const sha256 = await saveStream(from === undefined ? process.stdin : createReadStream(from), path).catch(
    (error: unknown) => {
      // Like a failed download, this is no fault of the file's, and is tried again.
      if (isDiskFull(error))
        throw new DownloadError(`cannot copy ${from ?? '-'}: the disk of ${dirname(path)} is full`);
      throw error instanceof InputError ? error : new InputError(`cannot read ${from ?? '-'}: ${messageOf(error)}`);
    },
  );
  return unlessKnown({ kind: 'file', path, name: basename(from ?? ''), options }, { sha256 }, known?.[0]);
}

async function obtainRemote(
  urls: readonly string[],
  builtIn: string | undefined,
  obtaining: Obtaining,
): Promise<Obtained[]> {
  const { downloadWhole } = await import('./pages');
  const obtained: Obtained[] = [];
  for (const [i, url] of urls.entries()) {
    const known = obtaining.known?.[i];
    const content: Content = {
      kind: 'file',
      path: obtaining.newPath(),
      name: fileNameOf(url),
      options: obtaining.options,
      builtIn,
      ...(urls.length > 1 && { oneOfSeveral: true }),
    };
    const validators = await namingRefusal(content, downloadWhole(url, content.path, { ...obtaining, known }));
    obtained.push(unlessKnown(content, validators ?? known!, known));
  }
  return obtained;
}

/** Brings each of the source's files to disk, all or none. */
export async function obtain(source: Source, obtaining: Obtaining): Promise<Obtained[]> {
  switch (source.kind) {
    case 'sample': {
      const content: Content =
        'dated' in source
          ? {
              kind: source.dated === 'sample-weekly' ? 'weekly-sample' : 'agency-sample',
              name: source.label,
              today: source.today ?? Math.floor(Date.now() / MS_PER_DAY),
            }
          : { kind: 'sample', name: source.label, size: source.size };
      return [unlessKnown(content, { sha256: source.label }, obtaining.known?.[0])];
    }
    case 'remote':
      return obtainRemote(source.urls, source.builtIn ? source.label : undefined, obtaining);
    case 'stdin':
      return [await obtainCopy(undefined, obtaining)];
    case 'path': {
      const { path } = source;
      if (!statSource(path).isFile() || obtaining.copy) return [await obtainCopy(path, obtaining)];
      return [
        { content: { kind: 'file', path, name: basename(path), options: obtaining.options }, validators: undefined },
      ];
    }
  }
}

export function contentsOf(obtained: readonly Obtained[]): Content[] {
  return obtained.flatMap(({ content }) => content ?? []);
}
