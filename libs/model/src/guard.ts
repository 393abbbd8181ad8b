import type { Note } from './note';

/** The warnings that say why a file looks like a mistake. With the option `guard`, any of them refuses it. */
export const GUARD_CODES: readonly string[] = [
  'history-rewritten',
  'history-withdrawn',
  'few-places-shared',
  'dated-in-future',
  'published-in-future',
];

export function isGuardWarning({ code }: Pick<Note, 'code'>): boolean {
  return GUARD_CODES.includes(code);
}
