import { APPLY_OPTIONS } from '@epistream/ingestion';
import { InputError, readOptions } from '@epistream/model';
import { collect, FORMATS, parseRequest, type Query } from '@epistream/queries';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { AGENCY_OPTIONS, QUERY_COMMAND_OPTIONS, READING_OPTIONS } from '../options';
import { printNotes } from '../terminal/output';
import { printResult } from '../terminal/result';
import { load } from './load';

export async function query(declared: Query, sources: readonly string[], command: Command): Promise<void> {
  const own = readOptions(QUERY_COMMAND_OPTIONS, givenFlags(command, QUERY_COMMAND_OPTIONS));
  const options = givenFlags(command, declared.options);
  parseRequest(declared, options);
  const format = own.format ?? (process.stdout.isTTY ? 'table' : 'csv');
  if (format === 'parquet' && process.stdout.isTTY) throw new InputError('Parquet is binary: redirect it to a file');

  if (sources.length > 0) {
    if (own.server !== undefined) throw new InputError('give sources or --server, not both');
    const result = await (await load(sources, command, own, options)).answer(declared.name, options);
    printNotes(result.meta.notes, result.meta.next);
    return printResult({ whole: () => collect(result), stream: (form) => FORMATS[form].render(result) }, format);
  }

  if (!own.server && !process.env.EPISTREAM_SERVER)
    throw new InputError('give a source, such as a file or sample, or --server URL');
  const [forFiles] = Object.keys(givenFlags(command, { ...READING_OPTIONS, ...APPLY_OPTIONS, ...AGENCY_OPTIONS }));
  if (forFiles) throw new InputError(`--${forFiles} says how to load a source, so it has no meaning with --server`);
  const { queryServer } = await import('./query-server');
  return printResult(await queryServer(declared.name, options, own), format);
}
