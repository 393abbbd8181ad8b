import type { Cell } from '@epistream/model';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { FigureTable } from '../figures/figure';
import { showPrecise } from '../figures/format';
import { Link } from './link';
import { type Column, SortableTable } from './sortable-table';

const PAGE_ROWS = 200;

function columnsOf({ columns, rows, names, links }: FigureTable): Column<readonly Cell[]>[] {
  const shown = new Map<Cell, string>(names?.pairs);
  const targets = new Map(links?.pairs);
  return columns.map((heading, i) => {
    const cellOf = (row: readonly Cell[]): Cell =>
      (i === names?.column ? shown.get(row[i]!) : undefined) ?? row[i] ?? null;
    return {
      heading,
      sortKey: cellOf,
      isNumeric: rows.some((row) => typeof row[i] === 'number'),
      show: (row) => {
        const cell = cellOf(row);
        const text = typeof cell === 'number' ? showPrecise(cell) : String(cell ?? '');
        const target = i === 0 ? targets.get(row[0]!) : undefined;
        return links && target !== undefined ? <Link to={{ [links.param]: target }}>{text}</Link> : text;
      },
    };
  });
}

interface Props {
  readonly id?: string;
  readonly table: FigureTable;
  readonly label: string;
}

export function DataTable({ id, table, label }: Props): JSX.Element {
  const columns = useMemo(() => columnsOf(table), [table]);
  return <SortableTable id={id} label={label} rows={table.rows} columns={columns} pageRows={PAGE_ROWS} />;
}
