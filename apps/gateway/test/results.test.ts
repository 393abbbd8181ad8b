import { once } from 'node:events';
import { get } from 'node:http';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { GatewayClient } from '@epistream/client';
import { MS_PER_DAY, parseDay, range } from '@epistream/model';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { epistream } from '../../../test/support/cli';
import { getJson, send, upload } from '../../../test/support/http';
import { seriesFile } from '../../../test/support/series-file';
import { startServer } from '../../../test/support/serve';

let server;
const at = (path) => `${server.url}/v1/datasets/${path}`;

beforeAll(async () => {
  server = await startServer({ args: ['sample:300x730'] });
  await upload(server.url, 'small', seriesFile({ France: [10, 20, 15], '=1+1': [1, 2, 3], 'Korea, South': [0, 5, 9] }));
});
afterAll(() => server.stop());

describe('a result', () => {
  it('is JSON with its meta, and the options in force', async () => {
    expect(await getJson(at('small/monthly-means?country=FR&country=KR'))).toMatchObject({
      meta: {
        dataset: 'small',
        ingestion: 1,
        lastDate: '2020-04-03',
        complete: true,
        generated: false,
        options: { metric: 'cases', by: 'country', country: ['FR', 'KR'] },
      },
      data: [
        { area: 'France', month: '2020-04', days: 3, sum: 5, mean: 5 / 3 },
        { area: 'Korea, South', month: '2020-04', days: 3, sum: 9, mean: 3 },
      ],
    });
  });

  it('is CSV by parameter or by Accept, where a formula stays text and a negative number a number', async () => {
    const expected =
      'area,date,value,total\n\'=1+1,2020-04-03,1,3\nFrance,2020-04-03,-5,15\n"Korea, South",2020-04-03,4,9\n';
    const url = at('small/daily?from=2020-04-03');
    expect((await send(url)).json.data).toHaveLength(3);
    expect((await send(`${url}&format=csv`)).text).toBe(expected);
    expect((await send(url, { headers: { accept: 'application/json;q=0.5, text/csv' } })).text).toBe(expected);
    expect((await send(`${url}&format=json`, { headers: { accept: 'text/csv' } })).json.data).toHaveLength(3);
  });

  it('is marked as generated in JSON and in CSV', async () => {
    expect((await getJson(at('sample/trends'))).meta.generated).toBe(true);
    expect((await send(at('sample/trends?format=csv'))).headers).toMatchObject({
      'epistream-generated': 'true',
      'content-disposition': 'inline; filename="sample-generated-trends.csv"',
    });
  });

  it('keeps its ETag until the data changes, even through deletion', async () => {
    const etagAfter = async (totals) => {
      await upload(server.url, 'tagged', seriesFile({ Peru: totals }));
      return (await send(at('tagged/daily'))).headers.etag;
    };
    const statusWith = async (etag) => (await send(at('tagged/daily'), { headers: { 'if-none-match': etag } })).status;
    const first = await etagAfter([1, 2]);
    expect(await statusWith(first)).toBe(304);
    await etagAfter([1, 3]);
    expect(await statusWith(first)).toBe(200);
    await send(at('tagged'), { method: 'DELETE' });
    await etagAfter([5, 9]);
    expect(await statusWith(first)).toBe(200);
    expect((await getJson(at('tagged/daily'))).data.map(({ total }) => total)).toEqual([5, 9]);
  });

  it.each(['weekly-stats', 'daily'])('%s is the same compressed or not, kept or streamed', async (query) => {
    const encoded = (encoding) => send(at(`sample/${query}`), { headers: { 'accept-encoding': encoding } });
    const [plain, gzip, br] = await Promise.all(['gzip;q=0', 'gzip', 'gzip, br'].map(encoded));
    expect([plain, gzip, br].map(({ headers }) => headers['content-encoding'])).toEqual([undefined, 'gzip', 'br']);
    expect([gunzipSync(gzip.bytes).equals(plain.bytes), brotliDecompressSync(br.bytes).equals(plain.bytes)]).toEqual([
      true,
      true,
    ]);
    expect(plain.headers['transfer-encoding']).toBe(query === 'daily' ? 'chunked' : undefined);
    expect(plain.json.data).toEqual(
      JSON.parse((await epistream(['query', query, 'sample:300x730', '--format', 'json'])).stdout).data,
    );
  });
});

it('sends only so many large results at once, and frees the place of a client that leaves', async () => {
  // Socket buffers can grow to tens of megabytes and take a smaller result whole. Long names make this one 240 MB.
  const totals = range(0, 1000).map((i) => [`Peru/${String(i).padStart(190, 'x')}`, range(0, 1000)]);
  await upload(server.url, 'wordy', seriesFile(Object.fromEntries(totals)));
  const unread = [];
  const begin = async () => {
    const [response] = await once(get(at('wordy/daily'), { agent: false }), 'response');
    unread.push(response);
    return response.statusCode;
  };
  const leave = () => unread.splice(0).forEach((response) => response.destroy());
  onTestFinished(leave);

  const statuses = [];
  while (statuses.length < 17) statuses.push(await begin());
  expect(statuses).toEqual([...Array(16).fill(200), 503]);
  expect((await send(at('sample/trends'))).status).toBe(200);
  leave();
  await expect.poll(begin).toBe(200);
});

describe('a bad request', () => {
  it.each([
    ['small/trends?topp=3', 400, 'unknown option "topp"; did you mean "top"?'],
    ['small/trends?top=0', 400, 'option top must be a whole number'],
    ['small/trends?top=1&top=2', 400, 'more than once'],
    ['small/trends?__proto__=1', 400, 'unknown option "__proto__"'],
    ['small/trends?format=xml', 400, 'option format must be one of json, csv'],
    ['small/trends?country=Frnce', 400, 'did you mean "France"?'],
    ...['country=France,KR', 'location=France,KR', 'exclude=France,KR', 'continent=Asia,Europe'].map((option) => [
      `small/trends?${option}`,
      400,
      'to give several names, repeat the option',
    ]),
    ['small/trends?country=Korea,%20Suoth', 400, 'did you mean "Korea, South"?'],
    [`small/trends?country=${'x'.repeat(301)}`, 400, 'longer than 300 characters'],
    ['small/daily?from=9999-99-99', 400, 'YYYY-MM-DD'],
    ['small/trends?as-of=9', 404, 'no finished ingestion 9'],
    ['small?as-of=9', 404, 'no finished ingestion 9'],
    ['small?as-of=0', 400, 'option as-of must be a whole number'],
    ['small?asof=1', 400, 'unknown option "asof"; did you mean "as-of"?'],
    ['small?__proto__=1', 400, 'unknown option "__proto__"'],
    ['small/trend', 404, 'did you mean "trends"?'],
    ['smal/trends', 404, 'did you mean "small"?'],
    ['small/ingestions/7', 404, 'has no ingestion "7"'],
    ['small/trends/more', 404, 'Cannot GET'],
    ['%ff/trends', 400, 'not a valid url'],
  ])('%s gets a problem document', async (path, status, cause) => {
    const response = await send(at(path));
    expect(response.headers['content-type']).toContain('application/problem+json');
    expect([response.status, response.json]).toMatchObject([
      status,
      { status, detail: expect.stringContaining(cause) },
    ]);
  });
});

it('lists datasets with their extent', async () => {
  expect((await getJson(`${server.url}/v1/datasets`)).data).toContainEqual(await getJson(at('small')));
  expect(await getJson(at('small'))).toMatchObject({
    metrics: [{ name: 'cases', kind: 'cumulative' }],
    locations: 3,
    cells: 9,
    firstDate: '2020-04-01',
    lastDate: '2020-04-03',
    ingestion: 1,
  });
});

it('describes a dataset as it stood after each ingestion, a refused one included', async () => {
  const post = (body, options = '') => send(at(`grown/ingestions?wait=true${options}`), { method: 'POST', body });
  await post(seriesFile({ Peru: [1, 2] }));
  // An ingestion is applied without waiting for the signals.
  const caughtUp = async (ingestion) => {
    await expect.poll(async () => (await getJson(at('grown'))).services.signals).toBe(ingestion);
    return getJson(at('grown'));
  };
  const first = await caughtUp(1);
  expect((await post(seriesFile({ Peru: [1, 'many'] }))).status).toBe(422);
  await post(seriesFile({ Peru: [0, 1, 1], Chad: [0, 0, 1] }), '&as=deaths');
  const latest = await caughtUp(3);
  expect([first, latest]).toMatchObject([
    { metrics: [{ name: 'cases' }], locations: 1, cells: 2, lastDate: '2020-04-02', ingestion: 1 },
    { metrics: [{ name: 'cases' }, { name: 'deaths' }], locations: 2, cells: 8, lastDate: '2020-04-03', ingestion: 3 },
  ]);
  const client = new GatewayClient(server.url);
  expect(await Promise.all([1, 2, 3].map((n) => client.dataset('grown', { 'as-of': n })))).toEqual([
    first,
    first,
    latest,
  ]);
});

it('serves its pages under a strict policy, and no file besides them', async () => {
  for (const path of ['/', '/docs']) {
    expect((await send(server.url + path)).headers['content-security-policy']).toContain("default-src 'none'");
  }
  expect((await send(`${server.url}/assets/..%2F..%2Fcli.js`)).status).toBe(404);
});

it('reports health, readiness and metrics, and logs lines of JSON', async () => {
  expect([(await send(`${server.url}/healthz`)).status, (await send(`${server.url}/readyz`)).status]).toEqual([
    200, 200,
  ]);
  const { text } = await send(`${server.url}/metrics`);
  expect(text).toContain('epistream_dataset_cells{dataset="small"} 9');
  expect(text).toContain('epistream_lag_records{processor="weekly"} 0');
  const ageSeconds = Number(/epistream_data_age_seconds{dataset="small"} (\S+)/.exec(text)[1]);
  expect(Math.round((Date.now() - 1000 * ageSeconds) / MS_PER_DAY)).toBe(parseDay('2020-04-03'));
  const logged = server
    .output()
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
  expect(logged).toContainEqual(expect.objectContaining({ level: 'info', dataset: 'small', ingestion: 1 }));
});
