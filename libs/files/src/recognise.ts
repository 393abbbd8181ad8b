// Finds the table in a file: the part that holds it, how its rows are split, its header and its layout.
import { FileError, listSome, type Note, noteOf, noteWithAdvice } from '@epistream/model';
import type { FileInput, Part } from './content/content';
import { partsOf } from './content/unpack';
import { DoubtError } from './doubt';
import type { Layout } from './layouts/layout';
import type { ReadOptions } from './options';
import { blocksOf, holdRows, joinBlocks } from './table/blocks';
import { columnKey, type Header } from './table/header';
import { type FoundHeader, HeaderSearch } from './table/header-search';
import { dialectsOf, passesOver, type PassOver } from './table/pass';
import { quote } from './wording';

/** An archive or a workbook with more parts than this is not searched for its table. */
const MAX_PARTS = 50;
/** A publisher adds or drops a few columns from one year's sheet to the next. */
const SHARED_COLUMNS = 0.75;

export interface FoundTable {
  readonly layout: Layout;
  readonly header: Header;
  /** The names that the table goes by, such as its sheet's and its file's, the most telling first. */
  readonly names: readonly string[];
  readonly warnings: readonly Note[];
  readonly pass: PassOver;
  /** Gives the error to throw when the table cannot be read. Where it joins sheets, that offers each of them. */
  readonly explain: (refusal: FileError) => FileError;
}

interface Candidate extends FoundHeader {
  readonly part: Part;
}

const flagFor = ({ pickedBy }: Part): string => `--${pickedBy?.option} ${quote(pickedBy?.value ?? '')}`;

function askWhich(parts: readonly Part[], cause = 'the file holds several tables'): DoubtError {
  const picks = parts.flatMap(({ pickedBy }) => pickedBy ?? []);
  const choices = picks.map(({ option, value }) => ({ label: value, flags: { [option]: [value] } }));
  const advice = `; pick one with ${listSome(parts.map(flagFor))}`;
  const question = cause + advice;
  return new DoubtError(
    [{ code: 'several-tables', params: { advice }, question, blocking: true, choices }],
    undefined,
    question,
  );
}

function onlyTableNote(part: Part, parts: number): Note {
  const text = `of the file's ${parts} parts, only one is a known table`;
  return noteWithAdvice(
    'only-table',
    { parts, part: part.pickedBy?.value ?? '' },
    text,
    `; it was read as with ${flagFor(part)}`,
  );
}

/** Whether the tables are sheets with mostly the same columns, as one for each year or region are. */
function areOfOneShape(tables: readonly Candidate[]): boolean {
  const keys = tables.map(({ header }) => header.names.filter(Boolean).map(columnKey));
  const first = new Set(keys[0]);
  return (
    tables.every(({ layout, part }) => !layout.isBuiltIn && part.pickedBy?.option === 'sheet') &&
    keys.every((own) => own.filter((key) => first.has(key)).length >= SHARED_COLUMNS * Math.max(own.length, first.size))
  );
}

async function joinSheets(tables: readonly Candidate[]): Promise<FoundTable> {
  const sheets = tables.map(({ part }) => part.pickedBy!.value);
  const warnings = [
    noteOf(
      'sheets-joined',
      { sheets },
      `read sheets with the same columns as one table: ${listSome(sheets.map(quote))}`,
    ),
  ];
  const blocks = [];
  for (const [i, { header, dialect }] of tables.entries()) {
    const { lines, remarks } = await holdRows(dialect);
    warnings.push(...remarks);
    const own = blocksOf(lines, header).flatMap((block) => block.lines);
    blocks.push({ names: header.names, titles: new Map([['sheet', sheets[i]!]]), lines: own });
  }
  const { layout, part, header: first } = tables[0]!;
  const { header, dialect } = joinBlocks(blocks, { delimiter: undefined, remarks: [] }, first.line);
  const explain = (refusal: FileError): FileError =>
    askWhich(
      tables.map(({ part }) => part),
      `the file's sheets cannot be read as one table (${refusal.message})`,
    );
  return { layout, header, names: part.names.slice(1), warnings, pass: passesOver(dialect, header), explain };
}

/** `storedHeaders` are those of the tables that the receiving dataset has been given. */
export async function findTable(
  file: FileInput,
  options: ReadOptions,
  storedHeaders: readonly (readonly string[])[],
): Promise<FoundTable> {
  const parts: (Part | FileError)[] = [];
  for await (const part of partsOf(file, options)) {
    if (parts.push(part) > MAX_PARTS) throw askWhich(parts.flatMap((part) => (part instanceof FileError ? [] : part)));
  }
  let tables: Candidate[] = [];
  let refusal: FileError | undefined;
  for (const part of parts) {
    const found =
      part instanceof FileError
        ? part
        : await new HeaderSearch(options, storedHeaders, 'cells' in part && !!part.hasHeader).find(
            dialectsOf(part, options),
          );
    if (found instanceof FileError) refusal ??= found;
    else tables.push({ ...found, part: part as Part });
  }
  // A publisher's table in a built-in layout may come with others that only describe it.
  if (tables.some(({ layout }) => layout.isBuiltIn)) tables = tables.filter(({ layout }) => layout.isBuiltIn);
  if (tables.length === 0) throw refusal ?? new FileError('the file is empty');
  if (tables.length > 1 && areOfOneShape(tables)) return joinSheets(tables);
  if (tables.length > 1) throw askWhich(tables.map(({ part }) => part));
  const { layout, header, dialect, part } = tables[0]!;
  const warnings = [...(part.notes ?? []), ...(parts.length > 1 ? [onlyTableNote(part, parts.length)] : [])];
  return {
    layout,
    header,
    names: part.names,
    warnings,
    pass: passesOver(dialect, header),
    explain: (refusal) => refusal,
  };
}
