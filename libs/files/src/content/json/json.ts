import { isUtf8 } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import {
  chunksOf,
  FileError,
  formatCount,
  formatDay,
  LIMITS,
  listSome,
  messageOf,
  MS_PER_DAY,
  type Note,
  noteOf,
  TooLargeError,
} from '@epistream/model';
import { type Cell, textCell } from '../../table/cell-rows';
import { mebibytes, quote } from '../../wording';
import { type Content, firstBytes, type Grid } from '../content';
import { decodeWindows1252 } from '../encoding';
import { findRecords, type JsonRecord, valueAt } from './records';

/** A document is held whole, and takes several times its size once it is parsed. */
export const MAX_JSON_BYTES = 128 * 2 ** 20;
const BATCH_ROWS = 2048;
const MS_PER_HOUR = 3_600_000;
/** Midnight in Europe and Africa falls on a whole hour of UTC from this one on. */
const EASTERN_MIDNIGHTS = 21 * MS_PER_HOUR;

/** V8 quotes the text around a fault, which may be about a person. */
function faultOf(error: unknown): string {
  return messageOf(error).replace(/, (\.\.\.)?".*/s, '');
}

/** One document, or JSON Lines as the list of its documents. */
function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const lines = text.split('\n');
    const isLines = lines.length > 1 && /^\s*(\{.*\}|\[.*\])\s*$/s.test(lines[0]!);
    if (!isLines) {
      const position = /position (\d+)/.exec(messageOf(error))?.[1];
      const line = position === undefined ? undefined : text.slice(0, Number(position)).split('\n').length;
      throw new FileError(`the JSON is damaged or cut short (${faultOf(error)})`, { line });
    }
    return lines.flatMap((line, i): unknown[] => {
      try {
        return line.trim() === '' ? [] : [JSON.parse(line)];
      } catch (fault) {
        throw new FileError(`the line is not whole JSON (${faultOf(fault)})`, { line: i + 1 });
      }
    });
  }
}

/** What a saved answer of ArcGIS or CKAN says of records that it does not hold. */
function pageNotes(document: unknown, records: number): Note[] {
  const isCut = [[], ['properties']].some((path) => valueAt(document, ...path, 'exceededTransferLimit') === true);
  const total = valueAt(document, 'result', 'total');
  if (!isCut && !(typeof total === 'number' && total > records)) return [];
  const text = `the file is one page of a longer answer, with ${formatCount(records)} of its records; give the URL to read them all`;
  return [noteOf('one-page', { records }, text)];
}

/** The columns that ArcGIS declares to be dates, which it gives in milliseconds. */
function instantColumnsOf(document: unknown): unknown[] {
  const fields = valueAt(document, 'fields');
  if (!Array.isArray(fields)) return [];
  return fields
    .filter((field) => valueAt(field, 'type') === 'esriFieldTypeDate')
    .map((field) => valueAt(field, 'name'));
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'string') return textCell(value);
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  return typeof value === 'number' ? value : null;
}

/** An instant is its day in UTC, unless every one of the column is a midnight a few hours further east. */
function dayMaker(column: string, records: readonly JsonRecord[]): (value: unknown) => Cell {
  const isEastern = records.every(({ values }) => {
    const time = values.get(column);
    return typeof time !== 'number' || (time % MS_PER_HOUR === 0 && time % MS_PER_DAY >= EASTERN_MIDNIGHTS);
  });
  return (time) =>
    typeof time === 'number' ? formatDay(Math.floor(time / MS_PER_DAY) + Number(isEastern)) : cellOf(time);
}

/** The records of JSON or JSON Lines. The first line names the columns, so record N is line N + 1. */
export async function jsonGrid(content: Content): Promise<Grid> {
  const bytes = await firstBytes(content.chunks(), MAX_JSON_BYTES + 1);
  if (bytes.length > MAX_JSON_BYTES) {
    const limit = `the limit of ${mebibytes(MAX_JSON_BYTES)} for JSON`;
    throw new TooLargeError(`the file passes ${limit}; write it as CSV or Parquet`);
  }
  const document = parse((isUtf8(bytes) ? bytes.toString() : decodeWindows1252(bytes)).replace(/^\ufeff/, ''));
  const { records, ignored } = findRecords(document);
  const named = new Set<string>();
  for (const { values } of records) for (const name of values.keys()) named.add(name);
  if (named.size > LIMITS.columns || named.size * records.length > LIMITS.cells) {
    const size = `${formatCount(records.length)} records with ${formatCount(named.size)} different properties`;
    throw new TooLargeError(`the JSON has ${size}, which is more than a table may hold`);
  }
  const columns = [...named];
  const instants = instantColumnsOf(document);
  const makers = columns.map((column) => (instants.includes(column) ? dayMaker(column, records) : cellOf));
  const rows = [
    columns.map(textCell),
    ...records.map(({ values }) => columns.map((column, i) => makers[i]!(values.get(column)))),
  ];
  const lines = rows.map((cells, i) => ({ line: i + 1, cells }));
  const notes = pageNotes(document, records.length);
  if (ignored.length > 0) {
    const text = `ignored JSON properties that lie within or around its records: ${listSome(ignored.map(quote))}`;
    notes.push(noteOf('nested-columns-ignored', { columns: ignored.slice(0, 50) }, text));
  }
  return {
    names: content.names,
    pickedBy: content.pickedBy,
    hasHeader: true,
    geometries: records.map(({ geometry }) => geometry),
    cells: () =>
      async function* (remarks) {
        remarks.push(...notes);
        // Other work gets its turn, as it does while a file is read from disk.
        for (const batch of chunksOf(lines, BATCH_ROWS)) yield await setImmediate(batch);
      },
  };
}
