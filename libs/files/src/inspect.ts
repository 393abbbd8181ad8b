import {
  codesOf,
  FileError,
  formatDay,
  holdsFigures,
  type InspectedColumn,
  type Inspection,
  meaningOf,
  type Publication,
  type Run,
  spanOf,
  trimRun,
} from '@epistream/model';
import type { FileInput } from './content/content';
import { DoubtError } from './doubt';
import { type ReadOptions, textsOf } from './options';
import { type Learnt, type ReadContext, readWatched } from './read';
import { quote } from './wording';

/** The options that find the table in its file. A saved schema keeps them too. */
const DIALECT_OPTIONS = ['encoding', 'delimiter', 'sheet', 'entry'];
const MAX_PLACES_LISTED = 1000;

function* runsIn(locations: Publication['locations']): Generator<Run> {
  for (const { reports } of locations) for (const run of reports.values()) yield trimRun(run);
}

function placesOf({ locations }: Publication): Inspection['places'] {
  const ids = locations.slice(0, MAX_PLACES_LISTED).map(({ location }) => location.id);
  const aggregates = locations.flatMap(({ location }) => (location.aggregate ? location.id : []));
  return { ids, more: locations.length - ids.length, aggregates };
}

function extentOf({ locations, vintages }: Publication): Inspection['extent'] {
  const { start, end } = spanOf(runsIn(locations));
  const [firstDay, lastDay] = start < end ? [formatDay(start), formatDay(end - 1)] : [null, null];
  return { locations: locations.length, firstDay, lastDay, vintages: vintages?.length ?? 0 };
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
  const learnt: Learnt = {};
  const outcome = await readWatched(file, options, context, learnt).catch((error: unknown) => {
    if (error instanceof FileError) return error;
    throw error;
  });
  const [refusal, publication] = outcome instanceof FileError ? [outcome, undefined] : [undefined, outcome];
  const { found, seen } = learnt;
  const title = found?.layout.isBuiltIn ? found.layout.title : undefined;
  const unread = (name: string): InspectedColumn => ({
    name,
    role: 'ignored',
    reason: 'the file was refused first',
    examples: [],
    roles: [],
  });
  const dialect = DIALECT_OPTIONS.map((name) => [name, textsOf(options, name)] as const).filter(
    ([, texts]) => texts.length > 0,
  );
  const reading = publication?.reading && { reading: { ...seen!.flags, ...Object.fromEntries(dialect) } };
  return {
    layout: title ?? null,
    dataset: found?.layout.dataset(found.header) ?? null,
    summary: summaryOf(title, publication),
    refusal: refusal?.message ?? null,
    columns: seen?.columns() ?? found?.header.names.map(unread) ?? [],
    // Until a table has been profiled, nothing says that its rows are not about people.
    sample: seen?.sample ?? [],
    doubts: [...new Set([...(refusal instanceof DoubtError ? refusal.doubts : []), ...(seen?.doubts ?? [])])],
    flags: seen?.flags ?? {},
    metrics: publication?.metrics.filter(holdsFigures) ?? [],
    schema: publication?.schema ? { ...publication.schema, ...reading } : null,
    extent: publication ? extentOf(publication) : null,
    places: publication ? placesOf(publication) : null,
    warnings: (publication?.warnings ?? []).map(({ text }) => text),
    warningCodes: codesOf(publication?.warnings ?? []),
  };
}
