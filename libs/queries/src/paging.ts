// Cuts any query's rows into pages. A cursor holds all that the next page needs, so a server remembers nothing.
import { crc32 } from 'node:zlib';
import { InputError, NotFoundError } from '@epistream/model';
import { type DailyState, type DatasetStatus, readVersionMetadata, type VersionMetadata } from '@epistream/store';
import { formatCursor } from './page-options';
import type { Answer, QueryOutput, QueryRequest, Row, Section } from './query';

/** Times are left out, so that a cursor holds from one run of the command line on a file to the next. */
function checkOf({ query, options }: QueryRequest, { ingestion, locations, tally }: VersionMetadata): number {
  return crc32(JSON.stringify([query.name, options, ingestion, locations, tally]));
}

/** The version that the request's cursor is in; undefined when it has no cursor. */
export async function pinnedVersion(
  status: DatasetStatus,
  request: QueryRequest,
  latest = status.applied.daily,
): Promise<VersionMetadata | undefined> {
  const { cursor } = request.paging;
  if (!cursor) return undefined;
  const states = await status.daily.states<DailyState>();
  if (states.some((state) => !state || cursor.version <= state.since || cursor.version > state.version)) {
    throw new NotFoundError(`dataset ${status.id} does not have the version that the cursor is in; start without one`);
  }
  const [metadata] =
    cursor.version === latest.version ? [latest] : await readVersionMetadata(status.daily, [cursor.version]);
  if (checkOf(request, metadata!) === cursor.check) return metadata;
  throw new InputError('the cursor is for other data or other options; only limit may change from page to page');
}

/** Rows that have no sections are all in section 0, so a later page goes through the earlier ones again. */
async function* sectionsFrom(rows: QueryOutput['rows'], first: number, skip: number): AsyncGenerator<Section> {
  let given = 0;
  for await (const batch of typeof rows === 'function' ? rows(first) : rows) {
    const section = 'rows' in batch ? batch : { number: 0, rows: batch };
    const skipped = section.number === first ? Math.max(0, skip - given) : 0;
    given += section.rows.length;
    yield skipped > 0 ? { ...section, rows: section.rows.slice(skipped) } : section;
  }
}

async function* batchesOf(sections: AsyncIterable<Section>): AsyncGenerator<readonly Row[]> {
  for await (const { rows } of sections) yield rows;
}

/** The rows that the request asks for. With a limit they are held, since the next cursor is sent ahead of them. */
export async function pageOf(
  request: QueryRequest,
  metadata: VersionMetadata,
  meta: Answer['meta'],
  allRows: QueryOutput['rows'],
): Promise<Answer> {
  const { limit, cursor } = request.paging;
  if (limit === undefined && !cursor && typeof allRows !== 'function') return { meta, rows: allRows };
  let { section, skip } = cursor ?? { section: 0, skip: 0 };
  const sections = sectionsFrom(allRows, section, skip);
  if (limit === undefined) return { meta, rows: batchesOf(sections) };

  const page: Row[] = [];
  for await (const { number, rows } of sections) {
    if (number !== section) [section, skip] = [number, 0];
    for (const row of rows) {
      if (page.length === limit) {
        const next = formatCursor({ version: metadata.version, section, skip, check: checkOf(request, metadata) });
        return { meta: { ...meta, next }, rows: [page] };
      }
      page.push(row);
      skip++;
    }
  }
  return { meta: { ...meta, next: null }, rows: [page] };
}
