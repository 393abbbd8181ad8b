// One page of a longer answer, in JSON or as lines of text, and how pages are put together.

type JsonObject = Record<string, unknown>;

export interface Page {
  /** How many records it holds. */
  readonly rows: number;
  /** CKAN's count of the records of all pages, where it is exact. */
  readonly total?: number | undefined;
  /** ArcGIS says that more records follow. */
  readonly exceedsLimit?: boolean;
  readonly body: Buffer;
  /** For JSON: the document, and the list of records within it. */
  readonly json?: { readonly document: unknown; readonly records: unknown[] };
}

const [LF, QUOTE] = [0x0a, 0x22];
/** How gzip, zip and Parquet files start. */
const PACKED = ['\x1f\x8b', 'PK\x03\x04', 'PAR1'];

const objectOf = (value: unknown): JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as JsonObject) : {};

/** The longest list in the document, or in an object at its top. */
function recordsIn(document: unknown): unknown[] {
  const top = objectOf(document);
  const known = [document, top.features, objectOf(top.result).records].find(Array.isArray);
  const within = Object.values(top).flatMap((value) => [value, ...Object.values(objectOf(value))]);
  return known ?? within.filter(Array.isArray).sort((a, b) => b.length - a.length)[0] ?? [];
}

/** Where each line ends, but for those that end within quotes. */
function lineEnds(body: Buffer): number[] {
  const ends: number[] = [];
  for (let at = 0, isQuoted = false; at < body.length; at++) {
    if (body[at] === QUOTE) isQuoted = !isQuoted;
    else if (body[at] === LF && !isQuoted) ends.push(at + 1);
  }
  return (ends.at(-1) ?? 0) < body.length ? [...ends, body.length] : ends;
}

const isJson = (body: Buffer): boolean => /^\ufeff?\s*[[{]/.test(body.toString('utf8', 0, 64));

export function parsePage(body: Buffer): Page {
  if (!isJson(body)) return { body, rows: Math.max(0, lineEnds(body).length - 1) };
  const text = body
    .toString()
    .replace(/^\ufeff/, '')
    .trim();
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    document = text.split(/\n+/).map((line): unknown => JSON.parse(line));
  }
  const top = objectOf(document);
  // Both ArcGIS and CKAN may report a failure under the status 200.
  if (top.error)
    throw new Error(`the server answered ${JSON.stringify(objectOf(top.error).message ?? top.error).slice(0, 200)}`);
  const records = recordsIn(document);
  const { total, total_was_estimated: isEstimate } = objectOf(top.result);
  return {
    body,
    json: { document, records },
    rows: records.length,
    total: typeof total === 'number' && !isEstimate ? total : undefined,
    exceedsLimit: [top, objectOf(top.properties)].some(({ exceededTransferLimit }) => exceededTransferLimit === true),
  };
}

/** The first page with the records of all the others. */
export function joinPages(pages: readonly Page[]): Buffer[] {
  const [first, ...rest] = pages as [Page, ...Page[]];
  const others = rest.filter(({ rows }) => rows > 0);
  if (pages.some(({ body }) => PACKED.some((start) => body.toString('latin1', 0, start.length) === start)))
    throw new Error('its pages are not text');
  if (others.some(({ json }) => !json !== !first.json)) throw new Error('its pages are in different formats');
  if (first.json) {
    const { document, records } = first.json;
    for (const { json } of others) for (const record of json!.records) records.push(record);
    const top = objectOf(document);
    // What said that this was only one page no longer holds.
    for (const holder of [top, objectOf(top.properties)]) delete holder.exceededTransferLimit;
    delete objectOf(top.result).total;
    return [Buffer.from(JSON.stringify(document))];
  }
  const headerOf = ({ body }: Page): Buffer => body.subarray(0, lineEnds(body)[0]);
  const header = headerOf(first);
  if (others.some((page) => !headerOf(page).equals(header))) throw new Error('its pages have different columns');
  return [first.body, ...others.map(({ body }) => body.subarray(header.length))].flatMap((lines) =>
    lines.at(-1) === LF ? [lines] : [lines, Buffer.of(LF)],
  );
}
