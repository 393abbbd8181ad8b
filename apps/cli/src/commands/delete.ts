import { readOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { REMOTE_OPTIONS } from '../options';
import { print } from '../terminal/output';
import { connectTo } from './connect';

export async function deleteDataset(dataset: string, command: Command): Promise<void> {
  await connectTo(readOptions(REMOTE_OPTIONS, givenFlags(command, REMOTE_OPTIONS)).server).delete(dataset);
  await print([`${dataset}: deleted\n`]);
}
