import {
  type ColumnRole,
  type Doubt,
  type Flags,
  type InspectedColumn,
  type Reading,
  ROLE_FLAGS,
} from '@epistream/model';
import { formatDoubt } from '../doubt';
import { READ_OPTIONS, type ReadOptions } from '../options';
import { columnKey, type Header } from '../table/header';
import type { ColumnProfile, Profile } from './profile';

type OptionName = keyof ReadOptions;

/** The options that make up a reading, in the order in which it shows them. */
export const READING_OPTIONS = [
  'across',
  'date-column',
  'period',
  'week-system',
  'dated',
  'date-order',
  'stray-dates',
  'location-column',
  'code-column',
  'continent-column',
  'place',
  'in',
  'aggregate',
  'alias',
  'version-column',
  'stratum-column',
  'total',
  'keep',
  'count-rows',
  'count',
  'daily',
  'cumulative',
  'level',
  'rate',
  'attribute',
  'missing',
  'repeats',
  'blank',
  'decimal',
  'ignore',
] as const satisfies readonly OptionName[];
export type ReadingOption = (typeof READING_OPTIONS)[number];

export function textsOf(options: ReadOptions, name: ReadingOption): string[] {
  return [options[name] || []].flat().map(String);
}

export function withOption(options: ReadOptions, name: ReadingOption, texts: readonly string[]): ReadOptions {
  return { ...options, [name]: READ_OPTIONS[name].read(texts, name) };
}

/** What was settled before inference began. */
export interface Premises {
  /** The user's own options. */
  readonly given: ReadOptions;
  /** Those, and what the reading of an earlier file adds to them. */
  readonly options: ReadOptions;
  readonly recalled: Reading | undefined;
}

/**
 * A reading while it is worked out: the options that say it, each column's part in it, and what is in doubt. Each step
 * of inference leaves alone what an option already says, and writes its own guess as that option.
 */
export class Draft {
  options: ReadOptions;
  readonly given: ReadOptions;
  readonly recalled: Reading | undefined;
  readonly doubts: Doubt[] = [];
  /** The rows may be about people, so no cell of them may be shown. */
  isPrivate = false;
  private readonly recalledKeys: ReadonlySet<string>;
  private readonly remarks = new Set<string>();
  private readonly roles = new Map<ColumnProfile, { role: ColumnRole; reason: string }>();

  constructor(
    readonly header: Header,
    readonly profile: Profile,
    { given, options, recalled }: Premises,
  ) {
    this.given = given;
    this.options = options;
    this.recalled = recalled;
    this.recalledKeys = new Set(recalled?.header.map(columnKey));
  }

  /**
   * Whether the user named the figures with the flags of the first release alone. Then only those columns are read, by
   * the day, and whatever that release accepted is read as it was.
   */
  get isLiteral(): boolean {
    const { daily, cumulative, attribute, count, level, rate, period, 'count-rows': countsRows } = this.given;
    const isLater = count.length + level.length + rate.length > 0 || period !== undefined || countsRows;
    return daily.length > 0 || (cumulative.length + attribute.length > 0 && !isLater);
  }

  /** The columns that have no part yet. */
  get free(): ColumnProfile[] {
    return this.profile.columns.filter((column) => !this.roles.has(column));
  }

  get warnings(): string[] {
    return [...this.remarks, ...this.doubts.filter(({ blocking }) => !blocking).map(formatDoubt)];
  }

  get flags(): Flags {
    const entries = READING_OPTIONS.map((name) => [name, textsOf(this.options, name)] as const);
    return Object.fromEntries(entries.filter(([, texts]) => texts.length > 0));
  }

  column(name: string): ColumnProfile {
    const index = this.header.find(name);
    return this.profile.columns.find((column) => column.index === index)!;
  }

  /** The columns that an option names so far. */
  columns(role: keyof typeof ROLE_FLAGS): ColumnProfile[] {
    return textsOf(this.options, ROLE_FLAGS[role]).map((name) => this.column(name));
  }

  /** Whether the earlier file had the column too, so that what was made of it then still holds. */
  wasRecalled({ name }: ColumnProfile): boolean {
    return this.recalledKeys.has(columnKey(name));
  }

  set(name: ReadingOption, ...texts: readonly string[]): void {
    this.options = withOption(this.options, name, texts);
  }

  add(name: ReadingOption, ...texts: readonly string[]): void {
    this.set(name, ...new Set([...textsOf(this.options, name), ...texts]));
  }

  /** Gives the column its part, and the flag that says so. */
  assign(column: ColumnProfile, role: keyof typeof ROLE_FLAGS, reason: string): void {
    this.describe(column, role, reason);
    this.add(ROLE_FLAGS[role], column.name);
  }

  /** Gives the column its part, where no flag says so or another step writes the flag. */
  describe(column: ColumnProfile, role: ColumnRole, reason: string): void {
    this.roles.set(column, { role, reason });
  }

  warn(text: string): void {
    this.remarks.add(text);
  }

  /** Refuses the file, once the other steps have had their say. */
  ask(question: string, choices: Doubt['choices']): void {
    this.doubts.push({ code: 'reading', params: {}, question, blocking: true, choices });
  }

  /** Takes the first choice, and warns of the others. */
  mention(question: string, choices: Doubt['choices']): void {
    this.doubts.push({ code: 'reading', params: {}, question, blocking: false, choices });
  }

  inspect(): InspectedColumn[] {
    return this.profile.columns.map((column) => ({
      name: column.name,
      ...(this.roles.get(column) ?? { role: 'ignored', reason: 'nothing was made of it' }),
      examples: this.isPrivate ? [] : column.sample(3).map(({ text }) => text),
      roles: rolesOpenTo(column),
    }));
  }
}

function rolesOpenTo(column: ColumnProfile): InspectedColumn['roles'] {
  const parts = column.timeParts(5);
  return [
    ...(parts.some(Boolean) ? (['date'] as const) : []),
    ...(parts.some((part) => part && ['day', 'week', 'numbered'].includes(part.kind)) ? (['version'] as const) : []),
    ...(column.numberShare > 0 ? (['count', 'cumulative', 'level', 'rate', 'attribute'] as const) : []),
    'location',
    'code',
    'stratum',
    'ignored',
  ];
}
