import { Analysis } from '@epistream/analysis';
import { READ_OPTIONS } from '@epistream/files';
import type { RawOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { noteIfGenerated } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';

/** The options whose values name a column. */
const NAMING_OPTIONS = ['metric', 'x', 'y', 'per'];

/** Loads the sources of a one-shot command, with whichever columns its query options name. */
export async function load(
  sources: readonly string[],
  command: Command,
  { dataset, replace }: { readonly dataset: string | undefined; readonly replace: boolean },
  queryOptions: RawOptions,
): Promise<Analysis> {
  // Exiting, rather than being killed, clears away downloads.
  process.once('SIGINT', () => process.exit(130));
  const bar = new ProgressBar();
  const analysis = await Analysis.load(sources, {
    dataset,
    replace,
    reading: givenFlags(command, READ_OPTIONS),
    alsoRead: NAMING_OPTIONS.flatMap((name) => queryOptions[name] ?? []).map(String),
    onProgress: bar.show,
    onWarning: bar.warn,
  }).finally(bar.clear);
  noteIfGenerated(analysis.dataset);
  return analysis;
}
