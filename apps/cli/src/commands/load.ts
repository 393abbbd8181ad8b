import { Analysis, type LoadOptions } from '@epistream/analysis';
import { READ_OPTIONS } from '@epistream/files';
import { DESCRIBING_OPTIONS, PUBLISHED_OPTIONS } from '@epistream/ingestion';
import { type RawOptions, readOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { AGENCY_OPTIONS } from '../options';
import { tuneForShortRun } from '../short-run';
import { exitingOnSignals } from '../signals';
import { noteIfGenerated, printNotes } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';
import { givenRules } from './rules-flag';
import { givenSchema } from './schema-flag';

/** The options whose values name a column. */
const NAMING_OPTIONS = ['metric', 'x', 'y', 'per'];

/** Loads the sources of a one-shot command, with whichever columns its query options name. */
export async function load(
  sources: readonly string[],
  command: Command,
  { dataset, replace, title }: Pick<LoadOptions, 'dataset' | 'replace' | 'title'>,
  queryOptions: RawOptions,
): Promise<Analysis> {
  tuneForShortRun();
  const describing = givenFlags(command, DESCRIBING_OPTIONS);
  const { credit } = readOptions({ ...DESCRIBING_OPTIONS, ...PUBLISHED_OPTIONS }, describing);
  const bar = new ProgressBar();
  const options: LoadOptions = {
    dataset,
    replace,
    published: describing.published?.toString(),
    title,
    credit,
    places: readOptions(AGENCY_OPTIONS, givenFlags(command, AGENCY_OPTIONS)).places,
    schema: await givenSchema(command),
    rules: await givenRules(command),
    reading: givenFlags(command, READ_OPTIONS),
    alsoRead: NAMING_OPTIONS.flatMap((name) => queryOptions[name] ?? []).map(String),
    onProgress: bar.show,
    onWarning: bar.warn,
    onReading: (summary) => {
      bar.clear();
      printNotes([summary]);
    },
  };
  const analysis = await exitingOnSignals(() => Analysis.load(sources, options)).finally(bar.clear);
  noteIfGenerated(analysis.dataset);
  return analysis;
}
