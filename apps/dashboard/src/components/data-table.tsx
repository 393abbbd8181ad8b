import { type Cell, compareText } from '@epistream/model';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Table } from '../figures/figure';
import { showNumber, showPrecise } from '../figures/format';

const PAGE_ROWS = 200;

/** Absent cells come last either way. */
function compareCells(a: Cell, b: Cell, direction: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return direction * (typeof a === 'number' && typeof b === 'number' ? a - b : compareText(String(a), String(b)));
}

function namedRows({ rows, names }: Table): Table['rows'] {
  if (!names) return rows;
  const shown = new Map<Cell, string>(names.pairs);
  return rows.map((row) => row.with(names.column, shown.get(row[names.column]!) ?? row[names.column]!));
}

export function DataTable({ table, label }: { readonly table: Table; readonly label: string }): JSX.Element {
  const [sort, setSort] = useState<{ column: string; direction: number }>();
  const [wantedPage, setPage] = useState(0);
  const { columns } = table;
  const rows = useMemo(() => {
    const named = namedRows(table);
    const index = sort ? columns.indexOf(sort.column) : -1;
    return index < 0 ? named : named.toSorted((a, b) => compareCells(a[index]!, b[index]!, sort!.direction));
  }, [table, columns, sort]);
  const numeric = columns.map((_, i) => rows.some((row) => typeof row[i] === 'number'));
  const lastPage = Math.ceil(rows.length / PAGE_ROWS) - 1;
  const page = Math.min(wantedPage, lastPage);
  const shown = rows.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
  const sortBy = (column: string, firstDirection: number): void => {
    setSort({ column, direction: sort?.column === column ? -sort.direction : firstDirection });
    setPage(0);
  };

  return (
    <>
      <div class="scroller" key={page} role="group" aria-label={`Table: ${label}`} tabIndex={0}>
        <table>
          <thead>
            <tr>
              {columns.map((column, i) => (
                <th
                  scope="col"
                  class={numeric[i] ? 'number' : undefined}
                  aria-sort={sort?.column === column ? (sort.direction > 0 ? 'ascending' : 'descending') : undefined}
                >
                  <button type="button" onClick={() => sortBy(column, numeric[i] ? -1 : 1)}>
                    {column}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr>
                {row.map((cell, i) => (
                  <td class={numeric[i] ? 'number' : undefined}>
                    {typeof cell === 'number' ? showPrecise(cell) : String(cell ?? '')}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {lastPage > 0 && (
        <div class="pager">
          <span role="status">
            Rows {showNumber(page * PAGE_ROWS + 1)}–{showNumber(page * PAGE_ROWS + shown.length)} of{' '}
            {showNumber(rows.length)}
          </span>
          <button type="button" disabled={page === 0} onClick={() => setPage(page - 1)}>
            Previous
          </button>
          <button type="button" disabled={page === lastPage} onClick={() => setPage(page + 1)}>
            Next
          </button>
        </div>
      )}
    </>
  );
}
