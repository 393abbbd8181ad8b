import {
  type DatasetOutline,
  type Doubt,
  FileError,
  listSome,
  type Publication,
  type SchemaDocument,
  UNNAMED_PLACES,
} from '@epistream/model';
import type { FileInput, OnProgress } from './content/content';
import { DoubtError } from './doubt';
import type { Figures, Layout } from './layouts/layout';
import type { ReadOptions } from './options';
import { settlePlaces } from './places/settle-places';
import { findTable } from './recognise';
import { metricSchemasOf, placesSchemaOf } from './schema';
import { reconcileMetrics } from './stored-metrics';
import { Reread } from './table/convention';
import type { Pass } from './table/pass';
import { ReadState, SkipRow, Table } from './table/table';
import { quote, withoutQuotes } from './wording';

const SAMPLE_ROWS = 5;

export interface ReadContext {
  /** What the receiving dataset already has. */
  readonly outline?: DatasetOutline;
  /** What the user says that the file means. */
  readonly schema?: SchemaDocument;
  /** Names that a query mentions, which may end in `*`. Columns of those names are read too. */
  readonly alsoRead?: readonly string[];
  /** Counts bytes, and starts over if the file has to be read again. */
  readonly onProgress?: OnProgress;
}

/** A refusal of one of a line list's cells keeps its line and column, and loses the cell's text. */
function withoutCells(error: unknown): unknown {
  if (!(error instanceof FileError) || error.position.column === undefined) return error;
  const namesCell = ({ choices }: Doubt): boolean => choices.some(({ flags }) => flags.blank);
  if (error instanceof DoubtError && !error.doubts.some(namesCell)) return error;
  return new FileError(withoutQuotes(error.reason), error.position);
}

function refuseEmpty({ locations }: Figures, headerLine: number): void {
  if (!locations.some(({ location, reports }) => reports.size > 0 || location.attributes)) {
    throw new FileError('there are no figures under the header', { line: headerLine });
  }
}

async function readTable(
  layout: Layout,
  { header, row, each }: Pass,
  state: ReadState,
  sampleRows: number,
): Promise<Publication> {
  const table = new Table(header, row, state);
  state.opened = { header, layout };
  state.sample = [];
  const reader = await layout.open(table);
  const strangers = header
    .unclaimed(layout.unread)
    .map((column) => header.names[column]!)
    .filter(Boolean);
  if (strangers.length > 0) {
    table.warnings.addAt(
      header.line,
      `ignored columns that ${layout.title} does not have: ${listSome(strangers.map(quote))}`,
    );
  }
  await each(table.warnings, () => {
    try {
      if (state.sample.length < sampleRows) state.sample.push(row.texts());
      reader.read();
    } catch (error) {
      if (!(error instanceof SkipRow)) throw error;
    }
  });
  table.dates.settle(layout.dates);
  table.dates.refuseHalfConverted();
  table.numbers.settle();
  table.numbers.warnOfUnmatchedBlanks(state.given.blank);
  table.settleStrays();
  if (state.dateOrder.inference) table.warnings.add(state.dateOrder.inference);
  const figures = await reader.finish();
  refuseEmpty(figures, header.line);
  const metrics = reconcileMetrics(figures, state.outline, table.warnings);
  const asSpelled = {
    dataset: layout.dataset(header),
    metrics,
    locations: figures.locations,
    warnings: [],
    ...(figures.vintages && { vintages: figures.vintages }),
    ...(figures.reading && { reading: figures.reading }),
  };
  const placed = settlePlaces(asSpelled, figures, state, table.warnings);
  const levels = figures.schema?.places.levels ?? [];
  const places = placesSchemaOf(
    levels[0] === UNNAMED_PLACES.levels[0] ? [] : levels,
    placed.locations.map(({ location }) => location),
  );
  const schema = { dimensions: [], metrics: metricSchemasOf(metrics), ...figures.schema, places };
  return { ...placed, schema, warnings: table.warnings.list(state.isPrivate) };
}

/** Reads a file whole. `watch` is given what is learnt of it, which outlasts a refusal and has its first rows. */
export async function readWatched(
  file: FileInput,
  options: ReadOptions,
  context: ReadContext,
  watch?: (state: ReadState) => void,
): Promise<Publication> {
  const storedHeaders = context.outline?.readings?.map(({ header }) => header) ?? [];
  const { layout, names, warnings, pass } = await findTable(file, options, storedHeaders);
  const fileNames = names.map((name) => name.replace(/^.*[/\\]/s, ''));
  const state = new ReadState(options, fileNames, context.outline, context.alsoRead ?? []);
  watch?.(state);
  // Whatever calls for another pass is settled once, and a dispute ends in a refusal, so the passes are few.
  for (;;) {
    try {
      const outcome = await pass(context.onProgress, (rows) => readTable(layout, rows, state, watch ? SAMPLE_ROWS : 0));
      return { ...outcome, warnings: [...warnings, ...outcome.warnings] };
    } catch (error) {
      if (!(error instanceof Reread)) throw state.isPrivate ? withoutCells(error) : error;
    }
  }
}

/** Reads a file whole, or throws a `FileError` that says where and why it cannot. */
export function readPublication(
  file: FileInput,
  options: ReadOptions,
  context: ReadContext = {},
): Promise<Publication> {
  return readWatched(file, options, context);
}

/** The dataset that the file's layout feeds, from its header alone. Undefined for a table in no built-in layout. */
export async function detectDataset(file: FileInput, options: ReadOptions): Promise<string | undefined> {
  const { layout, header } = await findTable(file, options, []);
  return layout.dataset(header);
}
