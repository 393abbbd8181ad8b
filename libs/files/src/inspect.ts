import {
  codesOf,
  FileError,
  formatDay,
  type InspectedColumn,
  type Inspection,
  meaningOf,
  type Publication,
  spanOf,
  textsOf,
  trimRun,
} from '@epistream/model';
import type { FileInput } from './content/content';
import { DoubtError } from './doubt';
import type { ReadOptions } from './options';
import { type ReadContext, readWatched } from './read';
import type { ReadState } from './table/table';
import { quote } from './wording';

function extentOf({ locations, vintages }: Publication): Inspection['extent'] {
  const { start, end } = spanOf(locations.flatMap(({ reports }) => [...reports.values()].map(trimRun)));
  const [firstDay, lastDay] = start < end ? [formatDay(start), formatDay(end - 1)] : [null, null];
  return { locations: locations.length, firstDay, lastDay, vintages: vintages?.length ?? 0 };
}

/** The columns of a built-in layout, or of a table that was refused before it was profiled. */
function plainColumns({ opened }: ReadState, sample: Inspection['sample']): InspectedColumn[] {
  if (opened === undefined) return [];
  const { header, layout } = opened;
  const unread = new Set(header.unclaimed());
  return header.names.map((name, column) => {
    const isRead = layout.isBuiltIn && !unread.has(column);
    const reason = layout.isBuiltIn
      ? `${isRead ? 'read' : 'not read'} in ${layout.title}`
      : 'the file was refused first';
    const examples = [...new Set(sample.map((row) => row[column] ?? ''))].filter(Boolean).slice(0, 3);
    return { name, role: isRead ? 'read' : 'ignored', reason, examples, roles: [] };
  });
}

function summaryOf(title: string | undefined, publication: Publication | undefined): string {
  if (publication === undefined) return `${title ?? 'a table'} that cannot be read as it is`;
  const metrics = publication.metrics.slice(0, 3).map((metric) => `${quote(metric.name)} (${meaningOf(metric)})`);
  const more =
    publication.metrics.length > metrics.length ? ` and ${publication.metrics.length - metrics.length} more` : '';
  return publication.reading?.summary ?? `${title}: ${metrics.join(', ') || 'attributes alone'}${more}`;
}

/** Reads the file as an ingestion would, and says how. A refusal is a part of the answer, and is not thrown. */
export async function inspectFile(
  file: FileInput,
  options: ReadOptions,
  context: ReadContext = {},
): Promise<Inspection> {
  let state: ReadState | undefined;
  const outcome = await readWatched(file, options, context, (own) => (state = own)).catch((error: unknown) => {
    if (error instanceof FileError) return error;
    throw error;
  });
  const [refusal, publication] = outcome instanceof FileError ? [outcome, undefined] : [undefined, outcome];
  const { opened, findings } = state ?? {};
  const title = opened?.layout.isBuiltIn ? opened.layout.title : undefined;
  // Until a table has been profiled, nothing says that its rows are not about people.
  const sample = state && !state.isPrivate && (title ?? findings) ? state.sample : [];
  return {
    layout: title ?? null,
    dataset: opened?.layout.dataset(opened.header) ?? null,
    summary: summaryOf(title, publication),
    refusal: refusal?.message ?? null,
    columns: findings?.inspect() ?? (state ? plainColumns(state, sample) : []),
    sample,
    doubts: [...new Set([...(refusal instanceof DoubtError ? refusal.doubts : []), ...(findings?.doubts ?? [])])],
    flags: findings?.flags ?? {},
    metrics: publication?.metrics ?? [],
    schema: publication?.schema ? { ...publication.schema, ...(findings && { reading: findings.flags }) } : null,
    extent: publication ? extentOf(publication) : null,
    warnings: textsOf(publication?.warnings ?? []),
    warningCodes: codesOf(publication?.warnings ?? []),
  };
}
