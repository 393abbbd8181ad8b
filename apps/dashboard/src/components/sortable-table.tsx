import { type Cell, compareText } from '@epistream/model';
import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { showNumber } from '../figures/format';
import { useTableState } from './use-table-state';

export interface Column<Row> {
  readonly heading: string;
  /** What the column sorts by. Without it, it does not sort. */
  readonly sortKey?: (row: Row) => Cell;
  readonly show: (row: Row) => ComponentChildren;
  /** It stands to the right, and sorts from the highest down first. */
  readonly isNumeric?: boolean;
}

interface Props<Row> {
  /** Names its sorting and its page in the link. */
  readonly id?: string;
  readonly label: string;
  readonly rows: readonly Row[];
  readonly columns: readonly Column<Row>[];
  readonly pageRows: number;
  readonly class?: string;
  readonly classOf?: (row: Row) => string | undefined;
}

/** Absent cells come last either way. */
function compareCells(a: Cell, b: Cell, direction: number): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return direction * (typeof a === 'number' && typeof b === 'number' ? a - b : compareText(String(a), String(b)));
}

export function SortableTable<Row>({ id, label, columns, pageRows, classOf, ...props }: Props<Row>): JSX.Element {
  const [state, setState] = useTableState(id);
  const sort = state.sort
    ? { heading: state.sort.slice(1), direction: state.sort.startsWith('-') ? -1 : 1 }
    : undefined;
  const wantedPage = Math.max(0, Math.trunc(Number(state.page)) - 1) || 0;
  const setPage = (page: number): void => setState({ ...state, page: page > 0 ? String(page + 1) : undefined });
  const rows = useMemo(() => {
    const key = columns.find(({ heading }) => heading === sort?.heading)?.sortKey;
    return key ? props.rows.toSorted((a, b) => compareCells(key(a), key(b), sort!.direction)) : props.rows;
  }, [props.rows, columns, state.sort]);
  const lastPage = Math.max(0, Math.ceil(rows.length / pageRows) - 1);
  const page = Math.min(wantedPage, lastPage);
  const shown = rows.slice(page * pageRows, (page + 1) * pageRows);
  const sortBy = ({ heading, isNumeric }: Column<Row>): void => {
    const descends = sort?.heading === heading ? sort.direction > 0 : isNumeric;
    setState({ sort: `${descends ? '-' : '+'}${heading}`, page: undefined });
  };

  return (
    <>
      <div class={`scroller ${props.class ?? ''}`} key={page} role="group" aria-label={`Table: ${label}`} tabIndex={0}>
        <table>
          <thead>
            <tr>
              {columns.map((column) => (
                <th
                  scope="col"
                  class={column.isNumeric ? 'number' : undefined}
                  aria-sort={
                    sort?.heading === column.heading ? (sort.direction > 0 ? 'ascending' : 'descending') : undefined
                  }
                >
                  {column.sortKey ? (
                    <button type="button" onClick={() => sortBy(column)}>
                      {column.heading}
                    </button>
                  ) : (
                    column.heading
                  )}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row) => (
              <tr class={classOf?.(row)}>
                {columns.map(({ show, isNumeric }) => (
                  <td class={isNumeric ? 'number' : undefined}>{show(row)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {lastPage > 0 && (
        <div class="pager">
          <span role="status">
            Rows {showNumber(page * pageRows + 1)}–{showNumber(page * pageRows + shown.length)} of{' '}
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
