import { groupBy } from '@epistream/model';

export type Naming = readonly [name: string, code: string];

/** The code for each key, leaving out the keys that several codes share. */
export function indexOf(namings: readonly Naming[], keyOf: (name: string) => string): Record<string, string> {
  const groups = [...groupBy(namings, ([name]) => keyOf(name))];
  const unambiguous = groups.filter(([key, group]) => key !== '' && new Set(group.map(([, code]) => code)).size === 1);
  return Object.fromEntries(unambiguous.map(([key, group]) => [key, group[0]![1]]));
}

/** The name, and its spelling on a keyboard without umlauts. */
export function spellingsOf(name: string): string[] {
  const spelledOut = name.replace(/[äöü]/gi, (letter) => `${letter.normalize('NFD')[0]}e`).replaceAll('ß', 'ss');
  return spelledOut === name ? [name] : [name, spelledOut];
}
