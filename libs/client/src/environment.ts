import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '@epistream/model';

export type Environment = Readonly<Record<string, string | undefined>>;

/** A variable's value, or else the text of the file that its `_FILE` twin names. Empty counts as not set. */
export function readVariable(environment: Environment, name: string): string | undefined {
  const path = environment[`${name}_FILE`];
  if (environment[name] || !path) return environment[name] || undefined;
  try {
    return readFileSync(path, 'utf8').trim() || undefined;
  } catch (error) {
    throw new InputError(`${name}_FILE cannot be read: ${messageOf(error)}`);
  }
}
