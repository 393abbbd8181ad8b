import { parseCorrection } from '@epistream/ingestion';
import { readOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { SCHEMA_COMMAND_OPTIONS } from '../options';
import { printIngestion } from '../terminal/ingestions';
import { print } from '../terminal/output';
import { connectTo } from './connect';
import { readDocument } from './schema-flag';

export async function schema(dataset: string, command: Command): Promise<void> {
  const { server, set, format, ...options } = readOptions(
    SCHEMA_COMMAND_OPTIONS,
    givenFlags(command, SCHEMA_COMMAND_OPTIONS),
  );
  const client = connectTo(server);
  if (set === undefined) return print([`${JSON.stringify(await client.schema(dataset, options), null, 2)}\n`]);
  await printIngestion(await client.setSchema(dataset, await readDocument(set, parseCorrection)), format);
}
