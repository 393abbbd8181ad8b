import { type DatasetOutline, type Doubt, FileError, listSome, type Publication } from '@epistream/model';
import type { Content, FileInput, OnProgress } from './content/content';
import { contentsOf } from './content/unpack';
import { DoubtError } from './doubt';
import type { Figures } from './layouts/layout';
import type { ReadOptions } from './options';
import { settlePlaces } from './places/settle-places';
import { feed, type HeaderGuess, type OpenTable, openTable } from './recognise';
import { reconcileMetrics } from './stored-metrics';
import { Reread } from './table/convention';
import { RowFilter } from './table/rows';
import { ReadState, SkipRow, Table } from './table/table';
import { quote, withoutQuotes } from './wording';

/** An archive or a workbook with more parts than this is not searched for its table. */
const MAX_PARTS = 50;
const SAMPLE_ROWS = 5;

export interface ReadContext {
  /** What the receiving dataset already has. */
  readonly outline?: DatasetOutline;
  /** Names that a query mentions, which may end in `*`. Columns of those names are read too. */
  readonly alsoRead?: readonly string[];
  /** Counts bytes, and starts over if the file has to be read again. */
  readonly onProgress?: OnProgress;
}

async function withTable<Result>(
  content: Content,
  options: ReadOptions,
  { onProgress, outline }: ReadContext,
  use: (table: OpenTable) => Result | Promise<Result>,
  guessed?: HeaderGuess,
): Promise<Result | FileError> {
  const chunks = content.chunks(onProgress);
  let table: OpenTable | HeaderGuess | FileError;
  try {
    table = await openTable(content, chunks, options, outline?.readings ?? [], guessed);
    if (table instanceof FileError) return table;
    if ('layout' in table) return await use(table);
  } finally {
    await chunks.return();
  }
  return withTable(content, options, { onProgress, outline }, use, table);
}

/** The file's only content or, among several, the only one that is a table. */
async function pickContent(file: FileInput, options: ReadOptions): Promise<{ content: Content; warnings: string[] }> {
  const parts: (Content | FileError)[] = [];
  for await (const part of contentsOf(file, options)) if (parts.push(part) > MAX_PARTS) break;
  let tables: Content[] = [];
  const builtIn = new Set<Content>();
  let refusal: FileError | undefined;
  for (const part of parts) {
    const needsProbe = !(part instanceof FileError) && parts.length > 1 && parts.length <= MAX_PARTS;
    const outcome = needsProbe
      ? await withTable(part, options, {}, ({ layout }) => (layout.isBuiltIn && builtIn.add(part), part))
      : part;
    if (outcome instanceof FileError) refusal ??= outcome;
    else tables.push(outcome);
  }
  // A publisher's table in a built-in layout may come with others that only describe it.
  if (builtIn.size > 0) tables = [...builtIn];
  const [table] = tables;
  if (table === undefined) throw refusal ?? new FileError('the file is empty');
  const choices = tables.map(({ pickedBy }) => `--${pickedBy?.option} ${quote(pickedBy?.value ?? '')}`);
  if (parts.length === 1) return { content: table, warnings: [] };
  if (tables.length === 1 && parts.length <= MAX_PARTS) {
    return {
      content: table,
      warnings: [`of the file's ${parts.length} parts, only one is a known table; it was read as with ${choices[0]}`],
    };
  }
  const picks = tables.flatMap(({ pickedBy }) => pickedBy ?? []);
  const offered = picks.map(({ option, value }) => ({ label: value, flags: { [option]: [value] } }));
  const question = `the file holds several tables; pick one with ${listSome(choices)}`;
  throw new DoubtError([{ question, blocking: true, choices: offered }], undefined, question);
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
  { layout, header, row, chunks }: OpenTable,
  content: Content,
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
  const rows = new RowFilter(row, header, content.isSheet ?? false, table.warnings);
  const readRows = (): void => {
    while (row.next()) {
      try {
        if (!rows.admits()) continue;
        if (state.sample.length < sampleRows) state.sample.push(row.texts());
        reader.read();
      } catch (error) {
        if (!(error instanceof SkipRow)) throw error;
      }
    }
  };
  do readRows();
  while (await feed([row], chunks));
  readRows();
  rows.finish();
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
  return { ...settlePlaces(asSpelled, figures, state, table.warnings), warnings: table.warnings.list() };
}

/** Reads a file whole. `watch` is given what is learnt of it, which outlasts a refusal and has its first rows. */
export async function readWatched(
  file: FileInput,
  options: ReadOptions,
  context: ReadContext,
  watch?: (state: ReadState) => void,
): Promise<Publication> {
  const { content, warnings } = await pickContent(file, options);
  const fileNames = content.names.map((name) => name.replace(/^.*[/\\]/s, ''));
  const state = new ReadState(options, fileNames, context.outline, context.alsoRead ?? []);
  watch?.(state);
  // Whatever calls for another pass is settled once, and a dispute ends in a refusal, so the passes are few.
  for (;;) {
    try {
      const outcome = await withTable(content, options, context, (table) =>
        readTable(table, content, state, watch ? SAMPLE_ROWS : 0),
      );
      if (outcome instanceof FileError) throw outcome;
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
  const { content } = await pickContent(file, options);
  const outcome = await withTable(content, options, {}, ({ layout, header }) => layout.dataset(header));
  if (outcome instanceof FileError) throw outcome;
  return outcome;
}
