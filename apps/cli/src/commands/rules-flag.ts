import { readOptions, type RulesDocument } from '@epistream/model';
import { parseRules } from '@epistream/queries';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { AGENCY_OPTIONS } from '../options';
import { readDocument } from './schema-flag';

/** The document that `--rules` names. */
export async function givenRules(command: Command): Promise<RulesDocument | undefined> {
  const { rules } = readOptions(AGENCY_OPTIONS, givenFlags(command, AGENCY_OPTIONS));
  return rules === undefined ? undefined : readDocument(rules, parseRules);
}
