import { readOptions } from '@epistream/model';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { LISTEN_OPTIONS } from '../options';

/** Flags win over variables. */
export function listenFlags(command: Command): Record<string, string> {
  const given = Object.entries(readOptions(LISTEN_OPTIONS, givenFlags(command, LISTEN_OPTIONS)));
  return Object.fromEntries(
    given.flatMap(([name, value]) => (value === undefined ? [] : [[`EPISTREAM_${name.toUpperCase()}`, String(value)]])),
  );
}
