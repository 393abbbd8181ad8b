import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Analysis } from '@epistream/analysis';
import { APPLY_OPTIONS } from '@epistream/ingestion';
import { groupBy, InputError, pickOptions, type RawOptions, readOptions } from '@epistream/model';
import { findQuery, SUMMARY_OPTIONS } from '@epistream/queries';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { BULLETIN_OPTIONS, bulletinQueryOptions, AGENCY_OPTIONS, READING_OPTIONS } from '../options';
import { note, printNotes } from '../terminal/output';
import { connectTo } from './connect';
import { load } from './load';
import { renderReport, type ReportSource, sourceOf, usualDatasets } from './render-report';
import { writeWhole } from './write-whole';

/** The bulletin blanks small counts itself, since it must do so across all of its tables. */
function optionsFor(query: string, { suppress, ...options }: RawOptions): RawOptions {
  return pickOptions(findQuery(query).options, options);
}

/**
 * Each source is a dataset of its own, so that one disease's file never overwrites another's. Files in a built-in layout
 * that feed one dataset, such as the Johns Hopkins cases and deaths, are loaded together.
 */
async function loadApart(
  sources: readonly string[],
  loadSome: (some: readonly string[]) => Promise<Analysis>,
): Promise<Analysis[]> {
  const loaded = [];
  for (const source of sources) loaded.push({ source, analysis: await loadSome([source]) });
  const groups = groupBy(loaded, (one) =>
    one.source !== '-' && one.analysis.ingestions.every(({ reading }) => !reading) ? one.analysis.dataset.id : one,
  );
  const analyses = [];
  for (const group of groups.values())
    analyses.push(group.length === 1 ? group[0]!.analysis : await loadSome(group.map(({ source }) => source)));
  return analyses;
}

async function onServer(
  server: string | undefined,
  named: readonly string[],
  options: RawOptions,
): Promise<ReportSource[]> {
  const client = connectTo(server);
  const ids = named.length > 0 ? [...new Set(named)] : usualDatasets(await client.datasets()).map(({ id }) => id);
  if (ids.length === 0) throw new InputError('the server has no dataset yet');
  return Promise.all(
    ids.map(async (id): Promise<ReportSource> => {
      const dataset = await client.dataset(id, pickOptions(SUMMARY_OPTIONS, options));
      if (!dataset.complete) note(`a later ingestion of ${id} is on its way`);
      return {
        dataset,
        files: [],
        run: (name, own) => client.query(id, name, { ...optionsFor(name, options), ...own }),
      };
    }),
  );
}

/** Gathers the notes that are for whoever writes the bulletin, since they suggest an option. Its readers can give none. */
function heeding(source: ReportSource, advice: Set<string>): ReportSource {
  const run: ReportSource['run'] = async (name, options) => {
    const result = await source.run(name, options);
    const { notes, noteCodes } = result.meta;
    for (const [i, { code }] of noteCodes.entries())
      if (code === 'activity-unlike-season') advice.add(`${source.dataset.id}: ${notes[i]}`);
    return result;
  };
  return { ...source, run };
}

export async function bulletin(files: readonly string[], command: Command): Promise<void> {
  const own = readOptions(BULLETIN_OPTIONS, givenFlags(command, BULLETIN_OPTIONS));
  const options = givenFlags(command, bulletinQueryOptions());
  readOptions(bulletinQueryOptions(), options);
  const { out = 'bulletin.html', dataset: named, title } = own;
  const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (isFolder(out)) throw new InputError(`--out names the file to write, and ${out} is a folder`);
  if (!isFolder(dirname(out))) throw new InputError(`cannot write ${out}: there is no folder ${dirname(out)}`);

  let sources: ReportSource[];
  if (files.length > 0) {
    if (own.server !== undefined) throw new InputError('give sources or --server, not both');
    if (named.length > 1)
      throw new InputError('with sources, --dataset names the one dataset that they are all loaded into');
    const isOne = files.length === 1 || named.length === 1;
    const loadSome = (some: readonly string[]): Promise<Analysis> =>
      load(some, command, { dataset: named[0], replace: own.replace, title: isOne ? title : undefined }, options);
    const analyses = isOne ? [await loadSome(files)] : await loadApart(files, loadSome);
    sources = await Promise.all(
      analyses.map((analysis) => sourceOf(analysis, options, (name) => optionsFor(name, options))),
    );
  } else {
    if (!own.server && !process.env.EPISTREAM_SERVER)
      throw new InputError('give a source, such as a file or sample-weekly, or --server URL');
    const forFiles = Object.keys(givenFlags(command, { ...READING_OPTIONS, ...APPLY_OPTIONS, ...AGENCY_OPTIONS })).find(
      (name) => name !== 'title',
    );
    if (forFiles) throw new InputError(`--${forFiles} says how to load a source, so it has no meaning with --server`);
    sources = await onServer(own.server, named, options);
  }
  const advice = new Set<string>();
  const html = await renderReport(
    { kind: 'bulletin', sources: sources.map((one) => heeding(one, advice)), title },
    options,
  );
  printNotes(advice);
  await writeWhole(out, [html]);
}
