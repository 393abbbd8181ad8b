import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { LIMITS } from '@epistream/model';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { getJson, send, upload } from '../../../test/support/http';
import { seriesFile } from '../../../test/support/series-file';
import { scratchFolder, startServer } from '../../../test/support/serve';

const file = seriesFile({ Peru: [1, 2] });

async function serverWith(options) {
  const server = await startServer(options);
  onTestFinished(server.stop);
  return server;
}

describe('with a token', () => {
  it('needs it for every write and for no read, and keeps it out of the log', async () => {
    const { url, output } = await serverWith({
      env: { EPISTREAM_TOKEN: 'made-up-secret', EPISTREAM_LOG_LEVEL: 'debug' },
    });
    expect((await upload(url, 'a', file, 'wait=true', { authorization: 'Bearer made-up-secret' })).status).toBe(200);
    for (const headers of [{}, { authorization: 'Bearer wrong' }, { authorization: 'made-up-secret' }]) {
      for (const [method, path] of [
        ['POST', 'datasets/a/ingestions'],
        ['POST', 'ingestions'],
        ['PUT', 'datasets/a'],
        ['DELETE', 'datasets/a'],
      ]) {
        const response = await send(`${url}/v1/${path}`, { method, headers });
        expect([response.status, response.headers['www-authenticate']]).toEqual([401, 'Bearer']);
      }
    }
    expect((await getJson(`${url}/v1/datasets/a`)).ingestion).toBe(1);
    expect(output()).not.toContain('made-up-secret');
  });
});

describe('with no token', () => {
  let server;
  beforeAll(async () => void (server = await startServer({ nodeArgs: ['--max-old-space-size=128'] })));
  afterAll(() => server.stop());

  it('refuses every write when it listens beyond loopback', async () => {
    const { url } = await serverWith({ args: ['--host', '0.0.0.0'] });
    expect(await upload(url, 'a', file)).toMatchObject({
      status: 401,
      json: { detail: expect.stringContaining('EPISTREAM_TOKEN') },
    });
  });

  it("takes writes from its own page, and never from another site's", async () => {
    const statusWith = async (headers) => (await upload(server.url, 'a', file, 'wait=true', headers)).status;
    expect(await statusWith({ origin: server.url, 'sec-fetch-site': 'same-origin' })).toBe(200);
    const foreign = [
      { origin: 'https://site.example' },
      { origin: 'null' },
      { origin: 'http://127.0.0.1:1' },
      { 'sec-fetch-site': 'cross-site' },
      { host: 'site.example', origin: 'http://site.example' },
      { host: '127.0.0.1.site.example' },
    ];
    expect(await Promise.all(foreign.map(statusWith))).toEqual(foreign.map(() => 403));
  });

  it("reads no path or URL of a client's choice", async () => {
    const path = join(scratchFolder(), 'private.csv');
    writeFileSync(path, file);
    for (const source of [path, `${server.url}/healthz`, '-']) {
      expect((await upload(server.url, 'b', '', `source=${encodeURIComponent(source)}`)).json.detail).toContain(
        'must be one of',
      );
    }
    expect((await upload(server.url, 'b', '', `wait=true&name=${encodeURIComponent(path)}`)).status).toBe(422);
  });

  describe('and a small heap', () => {
    const megabyte = Buffer.alloc(1024 * 1024, 'x');
    const endless = () =>
      new Readable({
        read() {
          this.push(megabyte);
        },
      });

    it.each([
      ['declares too many bytes', () => [endless(), { 'content-length': LIMITS.fileBytes + 1 }], 413, 'larger than'],
      ['never ends', () => [endless(), {}], 413, 'larger than'],
      [
        'expands to one endless line',
        () => [Buffer.concat(Array(2000).fill(gzipSync(megabyte))), {}],
        422,
        'longer than',
      ],
      ['has a stray date in year 9999', () => [file.replace('4/2/20', '4/2/9999'), {}], 422, '9999'],
    ])('refuses a file that %s, and goes on serving', async (_, make, status, cause) => {
      const [body, headers] = make();
      expect(await upload(server.url, 'c', body, 'wait=true', headers)).toMatchObject({
        status,
        json: { detail: expect.stringContaining(cause) },
      });
      expect((await upload(server.url, 'c', file)).status).toBe(200);
    });
  });
});

it('limits the rate of requests to the API, but not of probes', async () => {
  const { url } = await serverWith({ env: { EPISTREAM_RATE_LIMIT: '1' } });
  await expect
    .poll(() => send(`${url}/v1/datasets`), { interval: 1 })
    .toMatchObject({ status: 429, headers: { 'retry-after': '1' }, json: { status: 429 } });
  expect((await send(`${url}/healthz`)).status).toBe(200);
});

it.each([
  ['', 429],
  ['127.0.0.0/8, ::1', 200],
])('counts requests by the forwarded address only from a trusted proxy: %j', async (trusted, status) => {
  const { url } = await serverWith({ env: { EPISTREAM_RATE_LIMIT: '1', EPISTREAM_TRUST_PROXY: trusted } });
  const from = async (address) =>
    (await send(`${url}/v1/datasets`, { headers: { 'x-forwarded-for': address } })).status;
  let others = 0;
  const statuses = async () => [await from('192.0.2.1'), await from(`2001:db8::${++others}`)];
  await expect.poll(statuses, { interval: 1 }).toEqual([429, status]);
});
