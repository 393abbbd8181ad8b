import { type Cell, InputError, type Labels, type RawOptions } from '@epistream/model';
import { type Answer, queryPath } from './ask';
import type { Control } from './controls';
import type { Colour, Drawing, LegendEntry } from './drawing';
import type { AreaStatuses } from './area-status';

export interface FigureTable {
  /** Makes links of the first column's cells. Each sets this parameter of the URL to its cell's value here. */
  readonly links?: { readonly param: string; readonly pairs: readonly (readonly [cell: Cell, value: string])[] };
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
  /** The names to show for the ids in one column. */
  readonly names?: { readonly column: number; readonly pairs: readonly (readonly [id: string, name: string])[] };
}

export interface Call {
  readonly query: string;
  readonly options: RawOptions;
  /** With the defaults filled in. */
  readonly inForce: Answer['meta']['options'];
}

interface Frame {
  readonly id: string;
  readonly title: string;
  /** Its share of a wide screen. */
  readonly width: 'full' | 'wide' | 'half' | 'narrow' | 'third';
  readonly controls?: readonly Control[];
  /** The heading under which it is folded away, with the others that have the same. */
  readonly folded?: string;
}

interface Content {
  readonly subtitle: string;
  /** Without one, the figure is its table. */
  readonly drawing?: Drawing;
  /** Shown in place of the table, which is then what the CSV holds. */
  readonly statuses?: AreaStatuses;
  readonly legend?: readonly LegendEntry[];
  /** Lists of places, shown under the chart. */
  readonly groups?: readonly { readonly name: string; readonly colour: Colour; readonly places: readonly string[] }[];
  readonly table: FigureTable;
  /** What the CSV holds, where the table is laid out for reading and not for reuse. */
  readonly exported?: FigureTable;
  /** The query whose whole answer is the CSV, where that is too large to fetch for the page. */
  readonly exportedQuery?: Pick<Call, 'query' | 'options'>;
  /** The chosen strata, such as `age: 0-4`. By default they are those of the scope. */
  readonly strata?: string;
  /** The same strata as further columns of its CSV. */
  readonly labels?: Labels;
  readonly note?: string;
  /** What to say when there is nothing to show. */
  readonly whenEmpty?: string;
  /** Its names are for people already, and must not be taken for ids. */
  readonly hasDisplayNames?: boolean;
  /** Its title or subtitle says when it is of, so a download adds no range of dates. */
  readonly namesItsTime?: boolean;
  /** Its first and last day, where the drawing does not give them. */
  readonly dates?: readonly [first: string, last: string];
}

export interface Figure extends Frame, Content {
  readonly calls: readonly Call[];
  /** What the queries say about their answers. */
  readonly notes: readonly string[];
  readonly lastDate: string | null;
  readonly ingestion: number;
}

export interface RefusedFigure extends Frame {
  readonly refusal: string;
}

/** A figure's content, with the answers that it was made from. */
export type Made = Content & { readonly from: readonly [Answer<unknown>, ...Answer<unknown>[]] };

/** A query that refuses its options costs this figure alone. Any other failure is the whole page's. */
export async function figure(frame: Frame, make: () => Made | Promise<Made>): Promise<Figure | RefusedFigure> {
  try {
    const { from, ...content } = await make();
    const distinct = new Map(from.map((answer) => [queryPath('', answer.meta.query, answer.options), answer]));
    const calls = [...distinct.values()].map(({ meta, options }) => ({
      query: meta.query,
      options,
      inForce: meta.options,
    }));
    const notes = [...new Set(from.flatMap(({ meta }) => meta.notes))];
    const { lastDate, ingestion } = from[0].meta;
    return { ...frame, ...content, calls, notes, lastDate, ingestion };
  } catch (error) {
    if (error instanceof InputError) return { ...frame, refusal: error.message };
    throw error;
  }
}

/** The answer's rows, or some of them, under its own columns. */
export function tableOf<Row>(answer: Answer<Row>, rows: readonly Row[] = answer.data): FigureTable {
  const { columns } = answer.meta;
  return { columns, rows: rows.map((row) => columns.map((column) => (row as Record<string, Cell>)[column] ?? null)) };
}
