import type { ServiceName } from '@epistream/model';
import { bootstrap } from '@epistream/service';
import type { Command } from 'commander';
import { APPLICATIONS } from '../applications';
import { listenFlags } from './listen-flags';

export async function service(name: ServiceName, command: Command): Promise<void> {
  await bootstrap(name, await APPLICATIONS[name](), listenFlags(command));
}
