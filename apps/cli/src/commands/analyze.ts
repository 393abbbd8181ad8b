import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Analysis, MAIN_QUERIES, suitedTables, type TablePlan } from '@epistream/analysis';
import { InputError, messageOf, pickOptions, type RawOptions, readOptions } from '@epistream/model';
import { findQuery, parseRequest, renderCsv, SUMMARY_OPTIONS } from '@epistream/queries';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { analysisOptions, ANALYZE_OPTIONS } from '../options';
import { printNotes } from '../terminal/output';
import { load } from './load';
import { writeWhole } from './write-whole';

function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw new InputError(`cannot write to the folder ${path}: ${messageOf(error)}`);
  }
}

/** Those of the user's options that the query takes. Outside the main queries, `top` means something else and no weeks are pooled. */
function optionsFor(name: string, given: RawOptions): RawOptions {
  const weeks = String(given.weeks).toLowerCase() === 'pooled' ? undefined : given.weeks;
  return pickOptions(
    findQuery(name).options,
    MAIN_QUERIES.includes(name) ? given : { ...given, top: undefined, weeks },
  );
}

async function reportOf(analysis: Analysis, options: RawOptions): Promise<string> {
  const { renderReport, sourceOf } = await import('./render-report');
  const source = await sourceOf(analysis, options, (name) => optionsFor(name, options));
  return renderReport({ kind: 'report', sources: [source] }, options);
}

/** Every table is begun before any is written, so that a bad option leaves the folder as it was. */
async function writeTables(
  analysis: Analysis,
  plans: readonly TablePlan[],
  options: RawOptions,
  folder: string,
  noted: Set<string>,
): Promise<void> {
  const tables = [];
  for (const { file, query, options: fixed } of plans) {
    const { of, ...shared } = optionsFor(query, options);
    tables.push({ file, result: await analysis.answer(query, { ...shared, ...(file === query && { of }), ...fixed }) });
  }
  // Each note is given once. One that only a further table has begins with its file's name.
  for (const { file, result } of tables) {
    const notes = result.meta.notes.filter((note) => !noted.has(note));
    for (const note of notes) noted.add(note);
    printNotes(MAIN_QUERIES.includes(file) ? notes : notes.map((note) => `${file}.csv: ${note}`));
  }
  makeFolder(folder);
  for (const { file, result } of tables) await writeWhole(join(folder, `${file}.csv`), renderCsv(result));
}

export async function analyze(sources: readonly string[], command: Command): Promise<void> {
  const own = readOptions(ANALYZE_OPTIONS, givenFlags(command, ANALYZE_OPTIONS));
  if (own.out === undefined) throw new InputError('analyze needs --out DIR');
  const options = givenFlags(command, analysisOptions());
  for (const name of MAIN_QUERIES) parseRequest(findQuery(name), optionsFor(name, options));

  const analysis = await load(sources, command, own, options);
  const dataset = await analysis.describe(pickOptions(SUMMARY_OPTIONS, options));
  const plans = suitedTables(dataset).filter(({ file }) => own.tables === 'all' || MAIN_QUERIES.includes(file));
  const noted = new Set<string>();
  // The situation takes as long as all the others, which need not wait for it. It has no option that they do not check.
  for (const isLast of [false, true]) {
    const batch = plans.filter(({ query }) => (query === 'situation') === isLast);
    await writeTables(analysis, batch, options, own.out, noted);
  }
  if (own.report) await writeWhole(join(own.out, 'report.html'), [await reportOf(analysis, options)]);
}
