// Reads a URL to its last page, and saves the pages as one file. It follows Socrata, CKAN, ArcGIS and `Link` headers.
import { readFile, rm } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { DownloadError, formatCount, InputError, messageOf } from '@epistream/model';
import { download, type Downloaded, type DownloadOptions, type Validators } from './download';
import { joinPages, type Page, parsePage } from './page';
import { checkFileBytes, saveStream } from './save-stream';

const MAX_PAGES = 10_000;
/** The operations of CKAN and ArcGIS that answer in pages. */
const PAGED_PATH = /\/(datastore_search|query)\/?$/;
const SOCRATA_PATH = /\/(resource|api\/id)\/[a-z\d]{4}-[a-z\d]{4}(\.(json|csv|geojson))?$/;
/** What Socrata gives when it is not told, and the most that all its versions allow. */
const SOCRATA_ROWS = { usual: 1000, most: 50_000 };
/** CKAN gives 100 when it is not told, and by default allows 32,000. */
const CKAN_ROWS = 10_000;

function withParameters(url: URL, values: Readonly<Record<string, string | number>>): URL {
  const next = new URL(url);
  for (const [name, value] of Object.entries(values)) next.searchParams.set(name, String(value));
  return next;
}

function after(url: URL, offset: string, { rows }: Page): URL {
  return withParameters(url, { [offset]: Number(url.searchParams.get(offset) ?? 0) + rows });
}

/** Socrata's pages are stable only under an order. A query that sums rows has no row ids, so its groups give it. */
function firstSocrataPage(url: URL): URL {
  const given = (name: string): string | null => url.searchParams.get(name);
  if (given('$query') !== null) return url;
  const isSummed = /\(|\bdistinct\b/i.test(given('$select') ?? '');
  const tieBreak = given('$group') ?? (isSummed ? null : ':id');
  const order = [given('$order'), tieBreak].filter((part, i) => part && !(i === 1 && given('$order')?.includes(part)));
  return withParameters(url, {
    $limit: given('$limit') ?? SOCRATA_ROWS.most,
    ...(order.length > 0 && { $order: order.join(',') }),
  });
}

/** Socrata does not say whether more follows, and may give fewer rows than were asked for, so only an empty page ends it. */
function nextSocrataPage(url: URL, page: Page): URL | undefined {
  const query = url.searchParams.get('$query');
  if (query === null) return page.rows === 0 ? undefined : after(url, '$offset', page);
  if (page.rows < Number(/\blimit\s+(\d+)/i.exec(query)?.[1] ?? SOCRATA_ROWS.usual)) return undefined;
  throw new Error('its $query fills a whole page, so rows may be missing; raise its LIMIT, or use $select and $where');
}

/** The target of the link whose relation is `next` (RFC 8288). A user name and password go to their own origin alone. */
function linkedPage(url: URL, header: string | undefined): URL | undefined {
  for (const [, target, parameters] of header?.matchAll(/<([^>]*)>([^<]*)/g) ?? []) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s,;]+))/i.exec(parameters!) ?? [];
    if (!(quoted ?? bare)?.toLowerCase().split(/\s+/).includes('next')) continue;
    const next = new URL(target!, url);
    if (next.protocol !== 'https:' && next.protocol !== url.protocol)
      throw new Error('its next page is not at a safe URL');
    return next.origin === url.origin ? Object.assign(next, { username: url.username, password: url.password }) : next;
  }
  return undefined;
}

function nextPage(url: URL, page: Page, link: string | undefined): URL | undefined {
  const linked = linkedPage(url, link);
  if (linked) return linked;
  if (SOCRATA_PATH.test(url.pathname)) return nextSocrataPage(url, page);
  if (page.exceedsLimit) {
    if (page.rows === 0) throw new Error('the server says that more records follow, and gives none');
    return after(url, 'resultOffset', page);
  }
  if (!/\/datastore_search\/?$/.test(url.pathname)) return undefined;
  const next = withParameters(after(url, 'offset', page), { limit: url.searchParams.get('limit') ?? CKAN_ROWS });
  const reached = Number(next.searchParams.get('offset'));
  if (page.total === undefined) return page.rows === 0 ? undefined : next;
  if (reached >= page.total) return undefined;
  if (page.rows > 0) return next;
  throw new Error(`it ends after ${formatCount(reached)} of its ${formatCount(page.total)} records`);
}

/** Whether a page is small enough to be the whole of a server that pays no heed to Socrata's parameters. */
const isShort = (url: URL, { rows }: Page): boolean =>
  SOCRATA_PATH.test(url.pathname) && rows < Math.min(SOCRATA_ROWS.usual, Number(url.searchParams.get('$limit')));

async function readOn(url: URL, first: Downloaded, path: string, options: DownloadOptions): Promise<Validators> {
  const pages: Page[] = [];
  const seen = new Set<string>();
  let bytes = 0;
  for (let at = url, got = first; ;) {
    const body = await readFile(path);
    checkFileBytes((bytes += body.length));
    const page = parsePage(body);
    if (seen.has(got.sha256) && page.rows > 0) {
      if (pages.length === 1 && isShort(at, page)) break;
      throw new Error('the server gives the same page again when it is asked for the next');
    }
    seen.add(got.sha256);
    if (page.total !== undefined && pages[0] && page.total !== pages[0].total) {
      throw new Error('its records changed while its pages were being read');
    }
    pages.push(page);
    const next = nextPage(at, page, got.link);
    if (next === undefined) break;
    if (pages.length === MAX_PAGES) throw new Error(`it has more than ${formatCount(MAX_PAGES)} pages`);
    await rm(path);
    const onProgress = (done: number): void => options.onProgress?.(bytes + done, 0);
    got = (await download((at = next).href, path, { ...options, known: undefined, onProgress }))!;
  }
  if (pages.length === 1 && !SOCRATA_PATH.test(url.pathname)) return validatorsOf(first);
  await rm(path);
  // The first page's validators say nothing of the others, so the next poll reads them all again.
  return { sha256: await saveStream(Readable.from(joinPages(pages)), path) };
}

const validatorsOf = ({ etag, lastModified, sha256 }: Downloaded): Validators => ({ etag, lastModified, sha256 });

/** Saves every page or nothing. Undefined, with nothing saved, when the server says that the file has not changed. */
export async function downloadWhole(
  address: string,
  path: string,
  options: DownloadOptions,
): Promise<Validators | undefined> {
  const given = new URL(address);
  const isSocrata = SOCRATA_PATH.test(given.pathname);
  const url = isSocrata ? firstSocrataPage(given) : given;
  const first = await download(url.href, path, isSocrata ? { ...options, known: undefined } : options);
  if (first === undefined) return undefined;
  try {
    const mayGoOn = isSocrata || linkedPage(url, first.link) !== undefined || PAGED_PATH.test(url.pathname);
    return mayGoOn ? await readOn(url, first, path, options) : validatorsOf(first);
  } catch (error) {
    await rm(path, { force: true });
    if (error instanceof InputError || error instanceof DownloadError) throw error;
    throw new DownloadError(`could not download all of ${url.origin}${url.pathname}: ${messageOf(error)}`);
  }
}
