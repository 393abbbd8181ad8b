import { InputError, readOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { UNDO_COMMAND_OPTIONS } from '../options';
import { printIngestion } from '../terminal/ingestions';
import { connectTo } from './connect';

export async function undo(dataset: string, number: string | undefined, command: Command): Promise<void> {
  const own = readOptions(UNDO_COMMAND_OPTIONS, givenFlags(command, UNDO_COMMAND_OPTIONS));
  if (number !== undefined && !/^[1-9]\d{0,9}$/.test(number)) {
    throw new InputError(`N must be the number of an ingestion, not ${JSON.stringify(number)}`);
  }
  const client = connectTo(own.server);
  const accepted = await client.undo(dataset, number === undefined ? undefined : Number(number), {
    wholeFile: own['whole-file'],
    wait: false,
  });
  await printIngestion(await client.applied(accepted), own.format);
}
