import { readFileSync } from 'node:fs';
import { namingFile, parseFileSchema } from '@epistream/ingestion';
import { InputError, messageOf, readOptions, type SchemaDocument } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { SCHEMA_OPTIONS } from '../options';

/** The path `-` is standard input. Any fault is named with the path. */
export async function readDocument<Document>(
  path: string,
  parse: (text: string) => Promise<Document>,
): Promise<Document> {
  const read = async (): Promise<string> =>
    path === '-' ? (await import('node:stream/consumers')).text(process.stdin) : readFileSync(path, 'utf8');
  const content = await read().catch((error: unknown) => {
    throw new InputError(`${path} cannot be read: ${messageOf(error)}`);
  });
  return parse(content).catch((error: unknown) => {
    throw error instanceof InputError ? namingFile(path, error) : error;
  });
}

/** The document that `--schema` names, if it was given. */
export async function givenSchema(command: Command): Promise<SchemaDocument | undefined> {
  const { schema } = readOptions(SCHEMA_OPTIONS, givenFlags(command, SCHEMA_OPTIONS));
  return schema === undefined ? undefined : readDocument(schema, parseFileSchema);
}
