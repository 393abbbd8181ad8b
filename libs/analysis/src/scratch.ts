import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Lends paths in a temporary folder, made only if needed, and removed when the work or the process ends. */
export async function withScratch<Result>(work: (newPath: () => string) => Promise<Result>): Promise<Result> {
  let folder: string | undefined;
  let files = 0;
  const clear = (): void => void (folder && rmSync(folder, { recursive: true, force: true }));
  process.once('exit', clear);
  try {
    return await work(() => join((folder ??= mkdtempSync(join(tmpdir(), 'epistream-'))), String(files++)));
  } finally {
    process.off('exit', clear);
    clear();
  }
}
