import { InputError, LIMITS, numberOption, type OptionValues, textOption } from '@epistream/model';

export const PAGE_OPTIONS = {
  limit: numberOption(
    'give at most this many rows, and a cursor for the rest',
    { min: 1, max: LIMITS.pageRows, whole: true },
    undefined,
  ),
  cursor: textOption('go on from the page that gave this cursor, in the same version of the data', 'CURSOR'),
};

/** Where a page begins: in which version of the dataset, and after how many rows of which section. */
export interface Cursor {
  readonly version: number;
  readonly section: number;
  readonly skip: number;
  /** A checksum of the question and of what that version held. */
  readonly check: number;
}

export interface Paging {
  readonly limit: number | undefined;
  readonly cursor: Cursor | undefined;
}

const CURSOR = /^[0-9a-z]{1,10}(-[0-9a-z]{1,10}){3}$/;

export function formatCursor({ version, section, skip, check }: Cursor): string {
  return [version, section, skip, check].map((number) => number.toString(36)).join('-');
}

export function parsePaging({ limit, cursor }: OptionValues<typeof PAGE_OPTIONS>): Paging {
  if (cursor === undefined) return { limit, cursor };
  if (!CURSOR.test(cursor)) {
    throw new InputError(`option cursor must be the one that the page before gave, not ${JSON.stringify(cursor)}`);
  }
  const [version = 0, section = 0, skip = 0, check = 0] = cursor.split('-').map((part) => parseInt(part, 36));
  return { limit, cursor: { version, section, skip, check } };
}
