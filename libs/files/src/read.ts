import { type DatasetOutline, FileError, listSome, type Publication } from '@epistream/model';
import type { Content, FileInput, OnProgress } from './content/content';
import { contentsOf } from './content/unpack';
import type { Figures } from './layouts/layout';
import type { ReadOptions } from './options';
import { settlePlaces } from './places/settle-places';
import { feed, type OpenTable, openTable } from './recognise';
import { reconcileMetrics } from './stored-metrics';
import { Reread } from './table/convention';
import { RowFilter } from './table/rows';
import { ReadState, SkipRow, Table } from './table/table';
import type { Warnings } from './warnings';
import { quote } from './wording';

/** An archive or a workbook with more parts than this is not searched for its table. */
const MAX_PARTS = 50;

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
  onProgress: OnProgress | undefined,
  use: (table: OpenTable) => Result | Promise<Result>,
): Promise<Result | FileError> {
  const chunks = content.chunks(onProgress);
  try {
    const table = await openTable(content, chunks, options);
    return table instanceof FileError ? table : await use(table);
  } finally {
    await chunks.return();
  }
}

/** The file's only content or, among several, the only one that is a table. */
async function pickContent(file: FileInput, options: ReadOptions): Promise<{ content: Content; warnings: string[] }> {
  const parts: (Content | FileError)[] = [];
  for await (const part of contentsOf(file, options)) if (parts.push(part) > MAX_PARTS) break;
  const tables: Content[] = [];
  let refusal: FileError | undefined;
  for (const part of parts) {
    const needsProbe = !(part instanceof FileError) && parts.length > 1 && parts.length <= MAX_PARTS;
    const outcome = needsProbe ? await withTable(part, options, undefined, () => part) : part;
    if (outcome instanceof FileError) refusal ??= outcome;
    else tables.push(outcome);
  }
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
  throw new FileError(`the file holds several tables; pick one with ${listSome(choices)}`);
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
): Promise<Publication> {
  const table = new Table(header, row, state);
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
        if (rows.admits()) reader.read();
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
  table.numbers.warnOfUnmatchedBlanks();
  table.settleStrays();
  if (state.dateOrder.inference) table.warnings.add(state.dateOrder.inference);
  const figures = await reader.finish();
  refuseEmpty(figures, header.line);
  const metrics = reconcileMetrics(figures, state.outline, table.warnings);
  const asSpelled = { dataset: layout.dataset(header), metrics, locations: figures.locations, warnings: [] };
  return { ...settlePlaces(asSpelled, figures, state, table.warnings), warnings: table.warnings.list() };
}

/** Reads a file whole, or throws a `FileError` that says where and why it cannot. */
export async function readPublication(
  file: FileInput,
  options: ReadOptions,
  context: ReadContext = {},
): Promise<Publication> {
  const { content, warnings } = await pickContent(file, options);
  const fileNames = content.names.map((name) => name.replace(/^.*[/\\]/s, ''));
  const state = new ReadState(options, fileNames, context.outline, context.alsoRead ?? []);
  // The order of dates and the decimal mark each settle once, and a dispute ends in a refusal, so the passes are few.
  for (;;) {
    try {
      const outcome = await withTable(content, options, context.onProgress, (table) =>
        readTable(table, content, state),
      );
      if (outcome instanceof FileError) throw outcome;
      return { ...outcome, warnings: [...warnings, ...outcome.warnings] };
    } catch (error) {
      if (!(error instanceof Reread)) throw error;
    }
  }
}

/** The dataset that the file's layout feeds, from its header alone. Undefined for a table whose columns the user names. */
export async function detectDataset(file: FileInput, options: ReadOptions): Promise<string | undefined> {
  const { content } = await pickContent(file, options);
  const outcome = await withTable(content, options, undefined, ({ layout, header }) => layout.dataset(header));
  if (outcome instanceof FileError) throw outcome;
  return outcome;
}
