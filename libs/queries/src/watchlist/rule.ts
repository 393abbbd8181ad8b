import { type InputError, LIMITS, type Note, noteOf, type RawOptions, type Rule } from '@epistream/model';

/** The options of `series` that the rule has. */
export function seriesOptionsOf({ name, over, 'at-least': atLeast, notify, ...options }: Rule): RawOptions {
  return options;
}

/** With these options `series` settles its names and its period, and reads no figure. */
export const NO_DAYS = { from: `${LIMITS.lastYear}-12-31` };

export function notApplied({ name }: Rule, { message }: InputError): Note {
  return noteOf(
    'rule-not-applied',
    { rule: name, cause: message },
    `the rule ${JSON.stringify(name)} was not applied: ${message}`,
  );
}
