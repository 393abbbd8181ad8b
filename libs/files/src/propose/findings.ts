// What proposing finds, and what has been settled so far. Every step is a pure function from the second to the first.
import { type ColumnRole, type Doubt, FileError, type Flags, type Note, ROLE_FLAGS } from '@epistream/model';
import { type ReadOptions, textsOf, withFlags } from '../options';
import type { Column } from '../profile/column';
import type { Profile } from '../profile/profile';
import { columnKey } from '../table/header';
import type { Constraints } from './constraints';

export interface Part {
  readonly role: ColumnRole;
  readonly reason: string;
}

export interface Finding {
  /** They take the place of what those options said. */
  readonly flags?: Flags;
  /** They are added to what those options say. */
  readonly adds?: Flags;
  readonly parts?: readonly (readonly [Column, Part])[];
  readonly doubts?: readonly Doubt[];
  readonly warnings?: readonly Note[];
  /** Why the table cannot be read so, where no choice would help. */
  readonly refusal?: FileError | undefined;
}

export interface Settled {
  readonly profile: Profile;
  readonly constraints: Constraints;
  /** Whatever is settled is written as the option that says it, so the options alone repeat the reading. */
  readonly options: ReadOptions;
  readonly parts: ReadonlyMap<Column, Part>;
  readonly doubts: readonly Doubt[];
  readonly warnings: readonly Note[];
  readonly refusal: FileError | undefined;
}

export function settle(before: Settled, ...findings: readonly (Finding | false | undefined)[]): Settled {
  const all = findings.filter((finding) => !!finding);
  const options = all.reduce((own, { flags = {}, adds = {} }) => {
    const added = Object.entries(adds).map(
      ([name, texts]) => [name, [...new Set([...textsOf(own, name), ...texts])]] as const,
    );
    return withFlags(own, { ...Object.fromEntries(added), ...flags });
  }, before.options);
  return {
    ...before,
    options,
    parts: new Map([...before.parts, ...all.flatMap(({ parts = [] }) => parts)]),
    doubts: [...before.doubts, ...all.flatMap(({ doubts = [] }) => doubts)],
    warnings: [...before.warnings, ...all.flatMap(({ warnings = [] }) => warnings)],
    refusal: before.refusal ?? all.find(({ refusal }) => refusal)?.refusal,
  };
}

/** Gives the columns a part that no option says. */
export function described(columns: readonly Column[], role: ColumnRole, reason: string): Finding {
  return { parts: columns.map((column) => [column, { role, reason }]) };
}

/** Gives the columns a part, and the option that says so. */
export function assigned(columns: readonly Column[], role: keyof typeof ROLE_FLAGS, reason: string): Finding {
  return { ...described(columns, role, reason), adds: { [ROLE_FLAGS[role]]: columns.map(({ name }) => name) } };
}

/** A candidate that would be refused is still weighed, and its refusal counts only if it is chosen. */
export function orRefusal<Found extends Finding>(find: () => Found): Found | Finding {
  try {
    return find();
  } catch (error) {
    if (error instanceof FileError) return { refusal: error };
    throw error;
  }
}

/** The columns that have no part yet. */
export function freeIn({ profile, parts }: Settled): Column[] {
  return profile.columns.filter((column) => !parts.has(column));
}

export function columnsIn(
  { profile, options }: Pick<Settled, 'profile' | 'options'>,
  ...roles: readonly (keyof typeof ROLE_FLAGS)[]
): Column[] {
  return roles.flatMap((role) => textsOf(options, ROLE_FLAGS[role])).map((name) => profile.column(name));
}

/** Whether the earlier file had the column too, so that what was made of it then still holds. */
export function wasRecalled({ constraints }: Settled, { name }: Column): boolean {
  return constraints.recalledKeys.has(columnKey(name));
}
