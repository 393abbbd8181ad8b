// What the user has changed in how a file is read, as the flags that say so. All else is left to inference.
import { type Doubt, type Flags, type Inspection, ROLE_FLAGS } from '@epistream/model';

export type Role = keyof typeof ROLE_FLAGS;

export interface Answered {
  readonly doubt: Doubt;
  /** Indexes of the doubt's choices. */
  readonly chosen: readonly number[];
}

export interface Corrections {
  readonly flags: Flags;
  /** An inspection no longer raises a doubt that is settled, so these are kept for their menus. */
  readonly answers: readonly Answered[];
}

export const NO_CORRECTIONS: Corrections = { flags: {}, answers: [] };

/** Flags each of whose values stands by itself. Any other flag is set as a whole. */
const ADDING = ['count', 'daily', 'cumulative', 'level', 'rate', 'attribute', 'ignore', 'keep', 'total', 'blank'];
/** Roles that several columns share. Their flag must name them all, or the others would lose the role. */
const SHARED_ROLES: readonly string[] = ['date', 'location', 'stratum'];
/** What was settled about one date column does not hold for another. */
const OF_DATES = ['period', 'week-system', 'dated'];

function without(flags: Flags, isGone: (name: string, value: string) => boolean): Flags {
  const entries = Object.entries(flags).map(([name, all]) => [name, all.filter((one) => !isGone(name, one))] as const);
  return Object.fromEntries(entries.filter(([, values]) => values.length > 0));
}

function merge(flags: Flags, more: Flags): Flags {
  const entries = Object.entries(more).map(([name, values]) => {
    return [name, ADDING.includes(name) ? [...new Set([...(flags[name] ?? []), ...values])] : values] as const;
  });
  return { ...flags, ...Object.fromEntries(entries) };
}

/** Whether the flag's value gives the column a role, as `cases`, `cases[age=0-4]` and `age=0-4` do. */
function namesColumn(name: string, value: string, column: string): boolean {
  if (name === 'keep' || name === 'total') return value.startsWith(`${column}=`);
  const isRole = Object.values<string>(ROLE_FLAGS).includes(name);
  return isRole && (value === column || value.startsWith(`${column}[`));
}

/** The same doubt has the same key in each inspection of a file. */
export function keyOfDoubt({ code, params }: Doubt): string {
  return JSON.stringify([code, params]);
}

/** What is chosen after one box is ticked or cleared. A choice that keeps no value stands alone. */
export function toggled({ doubt, chosen }: Answered, choice: number): number[] {
  if (chosen.includes(choice)) return chosen.filter((other) => other !== choice);
  const keeps = (index: number): boolean => 'keep' in doubt.choices[index]!.flags;
  return keeps(choice) ? [...chosen.filter(keeps), choice] : [choice];
}

function flagsOf({ doubt, chosen }: Answered): Flags {
  return chosen.reduce<Flags>((flags, choice) => merge(flags, doubt.choices[choice]!.flags), {});
}

export function answer({ flags, answers }: Corrections, given: Answered): Corrections {
  const earlier = answers.find(({ doubt }) => keyOfDoubt(doubt) === keyOfDoubt(given.doubt));
  const undone = earlier ? flagsOf(earlier) : {};
  return {
    flags: merge(
      without(flags, (name, value) => undone[name]?.includes(value) ?? false),
      flagsOf(given),
    ),
    answers: earlier ? answers.map((other) => (other === earlier ? given : other)) : [...answers, given],
  };
}

/** An answer that a later correction has overruled is forgotten. */
function withFlags({ answers }: Corrections, flags: Flags): Corrections {
  const holds = (answered: Answered): boolean =>
    answered.chosen.length > 0 &&
    Object.entries(flagsOf(answered)).every(([name, all]) => all.every((one) => flags[name]?.includes(one)));
  return { flags, answers: answers.filter(holds) };
}

/** With no value, the option is left to inference again. */
export function setFlag(corrections: Corrections, name: string, given?: string | readonly string[]): Corrections {
  const others = without(corrections.flags, (other) => other === name);
  const values = [given ?? []].flat();
  return withFlags(corrections, values.length > 0 ? { ...others, [name]: values } : others);
}

export function setRole(corrections: Corrections, inspection: Inspection, column: string, role: Role): Corrections {
  const names = inspection.columns.map(({ name }) => name);
  const before = inspection.columns[names.indexOf(column)]!.role;
  const holders = (held: Role): string[] =>
    (inspection.flags[ROLE_FLAGS[held]] ?? corrections.flags[ROLE_FLAGS[held]] ?? []).filter((one) => one !== column);
  const changesDates = before === 'date' || role === 'date';
  let flags = without(
    corrections.flags,
    (name, value) => namesColumn(name, value, column) || (changesDates && OF_DATES.includes(name)),
  );
  if (SHARED_ROLES.includes(before)) flags = merge(flags, { [ROLE_FLAGS[before as Role]]: holders(before as Role) });

  const columns = SHARED_ROLES.includes(role) ? holders(role) : [];
  const later = columns.findIndex((other) => names.indexOf(other) > names.indexOf(column));
  flags = merge(flags, { [ROLE_FLAGS[role]]: columns.toSpliced(later < 0 ? columns.length : later, 0, column) });
  // Without a period, these two flags mean that no other column is read, and that each row is one day's.
  if ((flags.cumulative ?? flags.attribute) && !flags.period)
    flags = merge(flags, { period: inspection.flags.period ?? [] });
  return withFlags(
    corrections,
    without(flags, () => false),
  );
}
