import { Analysis, type LoadOptions, MAIN_QUERIES } from '@epistream/analysis';
import { READ_OPTIONS } from '@epistream/files';
import type { RawOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { tuneForShortRun } from '../short-run';
import { exitingOnSignals } from '../signals';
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
  tuneForShortRun();
  // A materialised result answers a query only with its default options, so with any other it would go unread.
  const hasDefaults = Object.entries(queryOptions).every(([name, value]) => name === 'metric' || value === undefined);
  const asked = command.name() === 'analyze' ? MAIN_QUERIES : [command.name()];
  const bar = new ProgressBar();
  const options: LoadOptions = {
    dataset,
    replace,
    reading: givenFlags(command, READ_OPTIONS),
    alsoRead: NAMING_OPTIONS.flatMap((name) => queryOptions[name] ?? []).map(String),
    materialise: hasDefaults ? asked : [],
    onProgress: bar.show,
    onWarning: bar.warn,
  };
  const analysis = await exitingOnSignals(() => Analysis.load(sources, options)).finally(bar.clear);
  noteIfGenerated(analysis.dataset);
  return analysis;
}
