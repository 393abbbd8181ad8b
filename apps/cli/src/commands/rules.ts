import type { GatewayClient } from '@epistream/client';
import { countOf, readOptions, type RulesDocument } from '@epistream/model';
import { parseRules } from '@epistream/queries';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { RULES_COMMAND_OPTIONS } from '../options';
import { print, printNotes } from '../terminal/output';
import { connectTo } from './connect';
import { readDocument } from './schema-flag';

export async function sendRules(client: GatewayClient, dataset: string, document: RulesDocument): Promise<void> {
  const { rules, routes, warnings } = await client.setRules(dataset, document);
  printNotes([
    `${dataset} now has ${countOf(rules.length, 'rule')} and ${countOf(routes.length, 'route')}`,
    ...warnings,
  ]);
}

export async function rules(dataset: string, command: Command): Promise<void> {
  const { server, set } = readOptions(RULES_COMMAND_OPTIONS, givenFlags(command, RULES_COMMAND_OPTIONS));
  const client = connectTo(server);
  if (set === undefined) return print([`${JSON.stringify(await client.rules(dataset), null, 2)}\n`]);
  await sendRules(client, dataset, await readDocument(set, parseRules));
}
