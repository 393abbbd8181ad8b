import {
  CodedRefusal,
  type DatasetOutline,
  type Doubt,
  FileError,
  noteOf,
  type Publication,
  type SchemaDocument,
} from '@epistream/model';
import type { FileInput, OnProgress } from './content/content';
import { DoubtError } from './doubt';
import { isBuiltIn } from './layouts';
import type { Figures, Layout, Seen, Watcher } from './layouts/layout';
import { readLayout } from './layouts/read-layout';
import type { ReadOptions } from './options';
import { settlePlaces } from './places/settle-places';
import { findTable, type FoundTable } from './recognise';
import { withDocument } from './saved-schema';
import { finishSchema } from './schema';
import { reconcileMetrics } from './stored-metrics';
import type { Header } from './table/header';
import type { FileContext } from './table/table';
import { Warnings, withoutCells as noteWithoutCells } from './warnings';
import { withoutQuotes } from './wording';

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

/** What has been learnt of a file. It outlasts a refusal. */
export interface Learnt {
  found?: { readonly layout: Layout; readonly header: Header };
  seen?: Seen;
}

/** A refusal of one of a line list's cells keeps its line and column, and loses the cell's text. */
function withoutCells(error: FileError): FileError {
  if (error.position.column === undefined) return error;
  const reason = withoutQuotes(error.reason);
  const doubts =
    error instanceof DoubtError ? error.doubts.filter(({ choices }) => !choices.some(({ flags }) => flags.blank)) : [];
  if (doubts.length === 0) {
    const [first] = error instanceof DoubtError ? error.doubts : [];
    const note = first ? noteOf(first.code, first.params, error.reason) : error instanceof CodedRefusal && error.note;
    return note ? new CodedRefusal(noteWithoutCells(note), error.position) : new FileError(reason, error.position);
  }
  const bare = (doubt: Doubt): Doubt => {
    const { params, text } = noteWithoutCells({ ...doubt, text: doubt.question });
    return { ...doubt, params, question: text };
  };
  return new DoubtError(doubts.map(bare), error.position, reason);
}

async function figuresIn(
  { layout, pass }: FoundTable,
  file: FileContext,
  { onProgress }: ReadContext,
  watcher: Watcher,
): Promise<{ figures: Figures; warnings: Warnings }> {
  if (!isBuiltIn(layout)) {
    const { readLongTable } = await import('./long-table/read-table');
    const warnings = new Warnings();
    return { figures: await pass(onProgress, (rows) => readLongTable(rows, file, warnings, watcher)), warnings };
  }
  const first = await pass(onProgress, (rows) => readLayout(layout, rows, file, watcher));
  const { table, figures } = first.figures
    ? first
    : await pass(onProgress, (rows) => readLayout(layout, rows, file, watcher, first.table));
  return { figures: figures!, warnings: table.warnings };
}

/** Reads a file whole, and keeps in `learnt` what an inspection shows. */
export async function readWatched(
  input: FileInput,
  given: ReadOptions,
  context: ReadContext,
  learnt: Learnt,
): Promise<Publication> {
  const { outline, schema: document, alsoRead = [] } = context;
  const options = document ? withDocument(given, document) : given;
  const found = await findTable(input, options, outline?.readings?.map(({ header }) => header) ?? []);
  const { layout, header } = (learnt.found = found);
  const file = {
    options,
    document,
    outline,
    alsoRead,
    fileNames: found.names.map((name) => name.replace(/^.*[/\\]/s, '')),
  };
  try {
    const { figures, warnings } = await figuresIn(found, file, context, (seen) => (learnt.seen = seen));
    const { locations, vintages, reading } = figures;
    if (!locations.some(({ location, reports }) => location.attributes ?? reports.size > 0)) {
      throw new FileError('there are no figures under the header', { line: header.line });
    }
    const asSpelled = {
      dataset: layout.dataset(header),
      metrics: figures.metrics,
      locations,
      warnings: [],
      ...(vintages && { vintages }),
      ...(reading && { reading }),
    };
    const placed = settlePlaces(asSpelled, figures, { options: figures.options ?? options, outline }, warnings);
    const { schema, metrics } = finishSchema({ ...placed, schema: figures.schema }, document);
    const reconciled = reconcileMetrics({ ...figures, metrics }, outline, warnings);
    return {
      ...placed,
      schema,
      metrics: reconciled,
      warnings: [...found.warnings, ...warnings.list(learnt.seen?.isPrivate)],
    };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    const refusal = learnt.seen?.isPrivate ? withoutCells(error) : error;
    throw refusal instanceof DoubtError ? refusal : found.explain(refusal);
  }
}

/** Reads a file whole, or throws a `FileError` that says where and why it cannot. */
export function readPublication(
  file: FileInput,
  options: ReadOptions,
  context: ReadContext = {},
): Promise<Publication> {
  return readWatched(file, options, context, {});
}

/** The dataset that the file's layout feeds, from its header alone. Undefined for a table in no built-in layout. */
export async function detectDataset(file: FileInput, options: ReadOptions): Promise<string | undefined> {
  const { layout, header } = await findTable(file, options, []);
  return layout.dataset(header);
}
