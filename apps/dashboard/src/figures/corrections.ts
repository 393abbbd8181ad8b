import type { Figure, FigureTable } from './figure';

/** The columns that hold a period's own figure. */
const FIGURE_COLUMNS = ['value', 'reported'];
const CORRECTION = 'negative: the publisher corrected earlier figures';

function marked(table: FigureTable): FigureTable {
  const column = table.columns.findIndex((name) => FIGURE_COLUMNS.includes(name));
  const isNegative = (row: FigureTable['rows'][number]): boolean => typeof row[column] === 'number' && row[column] < 0;
  if (!table.rows.some(isNegative)) return table;
  const rows = table.rows.map((row) => [...row, isNegative(row) ? CORRECTION : null]);
  return { ...table, columns: [...table.columns, 'note'], rows };
}

/** For a figure of counts. A CSV file leaves the page without its notes, so each negative row explains itself. */
export function withCorrectionsMarked(figure: Figure): Figure {
  return { ...figure, table: marked(figure.table), exported: figure.exported && marked(figure.exported) };
}
