// Makes one plain table of rows that a publisher has laid out for the eye: in blocks under titles, or on several sheets.
import { chunksOf, FileError, formatCount, groupBy, type Note, range, TooLargeError } from '@epistream/model';
import { setImmediate } from 'node:timers/promises';
import { type Cell, type CellLine, CellRows, cellText } from './cell-rows';
import { isFigure, isTime } from './guess-header';
import { columnKey, Header } from './header';
import { type Dialect, walk } from './pass';
import type { Rows } from './row';

const MAX_HELD_CELLS = 10_000_000;
const BATCH_ROWS = 2048;
/** Only so many rows are searched for a second block. A table that is laid out by hand is never longer before one. */
const ROWS_SEARCHED = 2000;

/** Rows under one header, and what their titles or their sheet's name say of them all. */
export interface Block {
  readonly names: readonly string[];
  /** By the name of the column that each would be. */
  readonly titles: ReadonlyMap<string, string>;
  readonly lines: readonly CellLine[];
}

export interface PlainTable {
  readonly header: Header;
  readonly dialect: Dialect;
}

export function cellsOf(row: Rows): readonly Cell[] {
  return row instanceof CellRows ? row.cells : row.texts().map((text) => text || null);
}

export interface HeldRows {
  readonly lines: readonly CellLine[];
  readonly delimiter: number | undefined;
  readonly remarks: readonly Note[];
}

export async function holdRows(dialect: Dialect): Promise<HeldRows> {
  const row = dialect();
  const lines: CellLine[] = [];
  let held = 0;
  try {
    await walk(row, () => {
      if ((held += row.width) > MAX_HELD_CELLS) {
        const limit = `the limit of ${formatCount(MAX_HELD_CELLS)} cells for a table in several blocks or sheets`;
        throw new TooLargeError(`the file passes ${limit}; save it as one plain table`);
      }
      const cells = cellsOf(row);
      if (cells.some((cell) => cell !== null)) lines.push({ line: row.line, cells });
    });
  } finally {
    await row.close();
  }
  return { lines, delimiter: row.delimiter, remarks: row.remarks };
}

const filledOf = (cells: readonly Cell[]): string[] => cells.map(cellText).filter(Boolean);

/** A title stands alone, or is a name and its value above a table that is far wider. */
function isTitle(filled: readonly string[], width: number): boolean {
  if (filled.length === 1) return width > 1 && (width > 2 || !isTime(filled[0]!));
  return filled.length === 2 && width > 5 && !isFigure(filled[0]!) && !isTime(filled[0]!) && !isFigure(filled[1]!);
}

/** Whether a title stands between rows of data, among the first. */
export async function hasBlocks(dialect: Dialect, header: Header): Promise<boolean> {
  const row = dialect();
  const width = header.names.filter(Boolean).length;
  let [rows, isUnderTitle, isFound] = [0, false, false];
  try {
    await walk(row, () => {
      if (row.line <= header.line) return true;
      let filled = 0;
      for (let column = 0; column < row.width && filled < 3; column++) filled += Number(!row.isBlank(column));
      if (filled > 0 && filled < 3 && isTitle(row.texts().filter(Boolean), width)) isUnderTitle = true;
      else if (filled > 0) isFound = isUnderTitle;
      return !isFound && ++rows < ROWS_SEARCHED;
    });
  } catch (error) {
    // The pass over the table meets the same fault, and reports it.
    if (!(error instanceof FileError)) throw error;
  } finally {
    await row.close();
  }
  return isFound;
}

/** The title nearest to the rows is their `section`. A name and its value make a column of that name. */
function titlesOf(rows: readonly (readonly string[])[]): Map<string, string> {
  const alone = rows
    .filter(({ length }) => length === 1)
    .slice(-3)
    .reverse();
  return new Map([
    ...alone.map(([text], i) => [i === 0 ? 'section' : `section ${i + 1}`, text!] as const),
    ...rows.filter(({ length }) => length === 2).map(([name, value]) => [name!.replace(/ ?:$/, ''), value!] as const),
  ]);
}

/** Splits the rows at each title that has data under it. Titles with none are notes, and are left out. */
export function blocksOf(lines: readonly CellLine[], header: Header): Block[] {
  const width = header.names.filter(Boolean).length;
  const ownHeader = filledOf(lines.find(({ line }) => line === header.line)?.cells ?? []).join('\0');
  const blocks: (Block & { lines: CellLine[] })[] = [];
  let titles: string[][] = [];
  for (const line of lines) {
    const filled = filledOf(line.cells);
    if (filled.join('\0') === ownHeader) continue;
    if (isTitle(filled, width)) titles.push(filled);
    else if (line.line > header.line) {
      if (titles.length > 0 || blocks.length === 0)
        blocks.push({ names: header.names, titles: titlesOf(titles), lines: [] });
      blocks.at(-1)!.lines.push(line);
      titles = [];
    }
  }
  return blocks;
}

/** Whether most rows would be taken for another block's, if their titles were left out. */
function needTitles(blocks: readonly Block[]): boolean {
  const keyOf = ({ cells }: CellLine): string =>
    filledOf(cells)
      .filter((text, column) => column === 0 || (!isFigure(text) && /[\p{L}\d]/u.test(text)))
      .join('\0');
  const keys = blocks.flatMap(({ lines }) => [...new Set(lines.map(keyOf))]);
  const shared = [...groupBy(keys, (key) => key).values()].filter(({ length }) => length > 1).flat();
  return shared.length > keys.length / 2;
}

/** A report of one period may give its date in a title, and nowhere in its table. */
export function datingTitleOf(block: Block | undefined): string | undefined {
  return [...(block?.titles ?? [])].findLast(([, text]) => isTime(text))?.[0];
}

/**
 * One table of all the blocks, with their columns matched by name. A title that differs between them becomes a column
 * where the rows need it, as does the title `kept`. Rows keep the numbers of their lines.
 */
export function joinBlocks(
  blocks: readonly Block[],
  source: Omit<HeldRows, 'lines'>,
  line: number,
  kept?: string,
): PlainTable {
  const differs = (name: string): boolean => new Set(blocks.map(({ titles }) => titles.get(name))).size > 1;
  const isNeeded = needTitles(blocks);
  const titled = [...new Set(blocks.flatMap(({ titles }) => [...titles.keys()]))].filter(
    (name) => name === kept || (isNeeded && differs(name)),
  );
  const keysOf = ({ names }: Block): string[] =>
    names.map((name, i) => (name === '' || names.indexOf(name) < i ? `\0${i}` : columnKey(name)));
  const columns = new Map<string, string>();
  for (const block of blocks) keysOf(block).forEach((key, i) => columns.has(key) || columns.set(key, block.names[i]!));
  const isYears = (name: string): boolean => blocks.every(({ titles }) => /^(19|20)\d\d$/.test(titles.get(name) ?? ''));
  const headingOf = (name: string): string => (isYears(name) && !columns.has('year') ? 'year' : name);
  const names = [...titled.map(headingOf), ...columns.values()];

  const lines = blocks.flatMap((block) => {
    const own = keysOf(block);
    const from = [...columns.keys()].map((key) => own.indexOf(key));
    const titles = titled.map((name) => block.titles.get(name) ?? null);
    return block.lines.map(({ line, cells }) => ({
      line,
      cells: [...titles, ...from.map((column) => cells[column] ?? null), ...cells.slice(own.length)],
    }));
  });
  const all = [{ line, cells: range(0, names.length).map((column) => names[column] || null) }, ...lines];
  const dialect: Dialect = () =>
    new CellRows(async function* (remarks) {
      remarks.push(...source.remarks);
      // Other work gets its turn, as it does while a file is read from disk.
      for (const batch of chunksOf(all, BATCH_ROWS)) yield await setImmediate(batch);
    }, source.delimiter);
  return { header: new Header(names, line), dialect };
}
