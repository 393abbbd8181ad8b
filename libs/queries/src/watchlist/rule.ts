import { type InputError, LIMITS, type Note, noteOf, type Rule } from '@epistream/model';

/** With these options `series` settles its names and its period, and reads no figure. */
export const NO_DAYS = { from: `${LIMITS.lastYear}-12-31` };

export function notApplied({ name }: Rule, { message }: InputError): Note {
  return noteOf(
    'rule-not-applied',
    { rule: name, cause: message },
    `the rule ${JSON.stringify(name)} was not applied: ${message}`,
  );
}
