// Reads the populations of a table of places as it gives them, whether in long form, in wide form or in both.
import { type DatasetOutline, FileError, LIMITS, nameKey, strataColumnsOf } from '@epistream/model';
import { isTotalLabel, traitOf } from '@epistream/places';
import { parseNumber } from '../table/numbers';
import { quote } from '../wording';
import { cellOf, type Column, type PlaceColumns, yearIn } from './columns';
import { isAgeBand, parsePopulationHeading } from './headings';
import type { PlaceRow } from './place-table';

/** The label of all the people, in any division. */
export const ALL = '';

/** By each division of the people, such as `age` or `sex`, a label as the table spells it. `ALL` is left out. */
export type Parts = ReadonlyMap<string, string>;

export interface HeadCount {
  readonly line: number;
  readonly year: number | undefined;
  readonly parts: Parts;
  readonly size: number;
}

interface CountColumn {
  readonly column: Column;
  readonly year: number | undefined;
  readonly parts: Parts;
}

/** Ages and sexes go by their trait, so that the table's heading need not be the dataset's. */
export const divisionOf = (heading: string): string => traitOf(heading) ?? nameKey(heading);

function countColumnsOf(
  { figures, parts: dividing, year: dated }: PlaceColumns,
  outline: DatasetOutline,
): CountColumn[] {
  const divisionByLabel = new Map(
    strataColumnsOf(outline.metrics)
      .filter(({ column }) => outline.schema?.dimensions.some(({ name, kind }) => name === column && kind === 'parts'))
      .flatMap(({ column, values }) => values.map((label) => [nameKey(label), divisionOf(column)] as const)),
  );
  const found = figures.flatMap((column) => {
    const { saysPopulation, year, sex, rest } = parsePopulationHeading(column.heading);
    const division = isAgeBand(rest) ? 'age' : divisionByLabel.get(nameKey(rest));
    if (rest !== '' && division === undefined) return [];
    const parts = new Map([...(sex ? [['sex', sex] as const] : []), ...(rest ? [[division!, rest] as const] : [])]);
    const isPlain = parts.size === 0 && year === undefined;
    return { column, year, parts, isSure: saysPopulation || !isPlain };
  });
  // A heading such as `total` or `value` holds people only where nothing says so more plainly.
  const hasWhole = found.some(({ isSure, parts }) => isSure && parts.size === 0);
  const isLong = dividing.length > 0 || dated !== undefined;
  const counts = found.filter(({ isSure }) => isSure || (!hasWhole && (isLong || found.length > 1)));
  return counts.length === 0 && dividing.length > 0 && figures.length === 1
    ? [{ column: figures[0]!, year: undefined, parts: new Map() }]
    : counts;
}

/** People come in whole numbers, so `12.345` and `12,345` are thousands. NaN for a mark such as `n/a`. */
function sizeIn(row: PlaceRow, column: Column): number {
  const text = cellOf(row, column);
  if (!/\d/.test(text)) return NaN;
  const readings = [parseNumber(text, 'point'), parseNumber(text, 'comma')].filter((value) => !Number.isNaN(value));
  const size = /^[1-9]\d{0,2}[.,]\d{3}$/.test(text) ? Math.max(...readings) : readings[0];
  if (size !== undefined && size >= 0 && size <= LIMITS.magnitude) return size;
  throw new FileError(`${quote(text)} is not a number of people`, { line: row.line, column: column.index + 1 });
}

/** Gives the populations in a row. Undefined for a table that has none. */
export function headCountReader(
  columns: PlaceColumns,
  outline: DatasetOutline,
): ((row: PlaceRow) => HeadCount[]) | undefined {
  const counts = countColumnsOf(columns, outline);
  if (counts.length === 0) return undefined;
  const dividing = columns.parts.map((column) => ({
    column,
    division: divisionOf(column.heading),
    totals: new Set(column.values.filter((label) => isTotalLabel(column.heading, label))),
  }));
  return (row) => {
    const ofRow = dividing.flatMap(({ column, division, totals }) => {
      const label = cellOf(row, column);
      return label === ALL || totals.has(label) ? [] : [[division, label] as const];
    });
    return counts.flatMap(({ column, year = yearIn(cellOf(row, columns.year)), parts }) => {
      const size = sizeIn(row, column);
      return Number.isNaN(size) ? [] : { line: row.line, year, parts: new Map([...ofRow, ...parts]), size };
    });
  };
}
