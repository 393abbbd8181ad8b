// Each server here pages as its API's own documentation says.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { range } from '@epistream/model';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseSources } from '../src/sources/dated-files';
import { downloadWhole } from '../src/sources/pages';

const folder = mkdtempSync(join(tmpdir(), 'epistream-pages-'));
const RECORDS = range(0, 2500).map((n) => ({ n, note: 'two\nlines' }));
const csvOf = (records) => ['n,note', ...records.map(({ n, note }) => `${n},"${note}"`), ''].join('\n');

function answer({ pathname, searchParams }: URL): { body: unknown; link?: string } {
  const given = (name, fallback) => Number(searchParams.get(name) ?? fallback);
  const slice = (offset, limit) => RECORDS.slice(offset, offset + limit);
  if (pathname.startsWith('/resource/')) {
    const offset = pathname.includes('deaf') ? 0 : given('$offset', 0);
    const records = slice(offset, Math.min(given('$limit', 1000), 1200));
    // Without an order, the rows of a page are not those that follow the last page's.
    if (!searchParams.has('$order')) records.reverse();
    return { body: pathname.endsWith('.csv') ? csvOf(records) : records };
  }
  if (pathname.endsWith('/datastore_search')) {
    const total = RECORDS.length + given('missing', 0);
    return {
      body: {
        success: true,
        result: { records: slice(given('offset', 0), Math.min(given('limit', 100), 900)), total },
      },
    };
  }
  if (pathname.endsWith('/query')) {
    const offset = given('resultOffset', 0);
    if (offset > 0 && pathname.includes('old')) return { body: { error: { message: 'Pagination is not supported.' } } };
    const flag = offset + 1000 < RECORDS.length ? { exceededTransferLimit: true } : {};
    return {
      body: { features: slice(offset, 1000), ...(searchParams.get('f') === 'geojson' ? { properties: flag } : flag) },
    };
  }
  const page = given('page', 0);
  const next = page < 2 ? `, <?page=${pathname.includes('loop') ? 0 : page + 1}>; rel="next"` : '';
  const records = slice(1000 * page, 1000);
  return {
    body: pathname.endsWith('.csv') ? csvOf(records) : { data: records },
    link: `<?page=0>; rel="first"${next}`,
  };
}

const server = createServer((request, response) => {
  const { body, link } = answer(new URL(request.url!, 'http://localhost'));
  response.setHeader('etag', '"page"');
  if (link) response.setHeader('link', link);
  response.end(typeof body === 'string' ? body : JSON.stringify(body));
});
beforeAll(() => new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve)));
afterAll(() => {
  server.close();
  rmSync(folder, { recursive: true });
});

let saved = 0;
async function fetchAll(route) {
  const path = join(folder, String(saved++));
  const validators = await downloadWhole(
    `http://127.0.0.1:${(server.address() as AddressInfo).port}${route}`,
    path,
    {},
  );
  return { validators, text: readFileSync(path, 'utf8') };
}

describe('a URL that answers in pages', () => {
  it.each([
    ['/resource/abcd-1234.csv', csvOf(RECORDS)],
    ['/resource/abcd-1234.json?$limit=700', RECORDS],
    ['/api/3/action/datastore_search?resource_id=a', { success: true, result: { records: RECORDS } }],
    ['/FeatureServer/0/query?f=json', { features: RECORDS }],
    ['/FeatureServer/0/query?f=geojson', { features: RECORDS, properties: {} }],
    ['/linked.csv', csvOf(RECORDS)],
    ['/linked.json', { data: RECORDS }],
  ])("is read to its last, and not judged by its first page's tag: %s", async (route, whole) => {
    const { text, validators } = await fetchAll(route);
    expect(text).toBe(typeof whole === 'string' ? whole : JSON.stringify(whole));
    expect(Object.keys(validators!)).toEqual(['sha256']);
  });

  it.each([
    ['/resource/deaf-1234.csv', /gives the same page again/],
    ['/resource/abcd-1234.json?$query=SELECT n', /fills a whole page/],
    ['/api/3/action/datastore_search?missing=5', /ends after 2,500 of its 2,505 records/],
    ['/old/MapServer/0/query?f=json', /Pagination is not supported/],
    ['/loop.csv', /gives the same page again/],
  ])('is refused when its last cannot be reached: %s', async (route, cause) => {
    await expect(fetchAll(route)).rejects.toThrow(cause);
  });
});

describe('files with dates in their names', () => {
  const datesOf = (...texts) =>
    parseSources(texts, 'from-name').map(({ label, published }) => [basename(label), published]);

  it('are taken from a folder in the order of their dates', () => {
    const inner = join(folder, 'vintages');
    mkdirSync(inner);
    for (const name of ['a_20240308.csv', 'b-2024-03-01.csv', 'README.md', '.DS_Store'])
      writeFileSync(join(inner, name), '');
    expect(datesOf(inner)).toEqual([
      ['b-2024-03-01.csv', '2024-03-01'],
      ['a_20240308.csv', '2024-03-08'],
    ]);
  });

  it('show the order of day and month together, or are refused', () => {
    expect(datesOf('03-14-2024.csv', '03-07-2024.csv').map(([, day]) => day)).toEqual(['2024-03-07', '2024-03-14']);
    expect(() => datesOf('03-07-2024.csv')).toThrow(/whether the day or the month comes first/);
    expect(() => datesOf('latest.csv')).toThrow(/"latest.csv" has no date/);
  });
});
