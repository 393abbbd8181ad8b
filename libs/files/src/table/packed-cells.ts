// Eurostat's exports pack several columns into the first, with commas, under a heading such as `sex,unit,geo\time`.
import { FileError } from '@epistream/model';
import { cellsOf, type PlainTable } from './blocks';
import { type CellLine, CellRows, cellText, textCell } from './cell-rows';
import { Header } from './header';
import { type Dialect, walk } from './pass';

/** A comma with a space after it is part of a name, such as `County, State`. */
const SEAM = /,(?! )/;
const BATCH_CELLS = 32 * 1024;

/** Whether the first heading and the first cell of each of those rows have as many parts, and more than one. */
export function isPacked({ names }: Header, below: readonly Header[]): boolean {
  const parts = names[0]!.split(SEAM).length;
  return parts > 1 && below.length > 0 && below.every((row) => row.names[0]!.split(SEAM).length === parts);
}

export function unpacked({ header, dialect }: PlainTable): PlainTable {
  // What follows a backslash names the other columns.
  const parts = header.names[0]!.replace(/\\.*/s, '').split(SEAM);
  const open: Dialect = (onProgress) => {
    const row = dialect(onProgress);
    return new CellRows(async function* (remarks) {
      let lines: CellLine[] = [];
      const take = (): boolean => {
        const [first = null, ...rest] = cellsOf(row);
        const own = cellText(first).split(SEAM);
        const isData = row.line > header.line && rest.some((cell) => cell !== null);
        if (
          isData &&
          (own.length !== parts.length || (row.delimiter && row.width < header.names.findLastIndex(Boolean)))
        ) {
          throw new FileError('the row has other fields than the header names', row.at(0));
        }
        lines.push({ line: row.line, cells: isData ? [...own.map(textCell), ...rest] : [first, ...rest] });
        return lines.length * row.width < BATCH_CELLS;
      };
      try {
        for (let isOver = false; !isOver; lines = []) {
          isOver = await walk(row, take);
          if (isOver) remarks.push(...row.remarks);
          yield lines;
        }
      } finally {
        await row.close();
      }
    }, row.delimiter);
  };
  return { header: new Header([...parts, ...header.names.slice(1)], header.line), dialect: open };
}
