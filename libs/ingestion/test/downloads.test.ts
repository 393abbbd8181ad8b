import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { GatewayClient, proxyFor } from '@epistream/client';
import { DownloadError } from '@epistream/model';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { serveOnLoopback } from '../../../test/support/http';
import { silent } from '../../../test/support/logger';
import { seriesFile } from '../../../test/support/series-file';
import { scratchFolder } from '../../../test/support/serve';
import { sourceWebhook } from '../../service/src/channels/webhook';
import { download } from '../src/sources/download';
import { startQueue } from './queue';

const FILE = Buffer.from(`${seriesFile({ Chad: [1, 2], Peru: [100, 115000] }).trimEnd()}\n`);

afterEach(() => vi.unstubAllEnvs());

async function fetched(url) {
  const path = join(scratchFolder(), 'file');
  await download(url, path, {}).catch((error) => {
    expect(existsSync(path)).toBe(false);
    throw error;
  });
  return readFileSync(path);
}

/** Answers each request with the headers and the bytes that `answer` gives, and then closes the connection. */
async function serveBytes(answer) {
  const server = createServer((socket) =>
    socket.once('data', () => {
      const [headers, body] = answer();
      const head = ['HTTP/1.1 200 OK', 'Connection: close', ...headers, '', ''].join('\r\n');
      socket.on('error', () => undefined).end(Buffer.concat([Buffer.from(head), body]));
    }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}/cases.csv`;
}

describe('a download that is cut off', () => {
  const chunked = (bytes) =>
    Buffer.concat([`${bytes.length.toString(16)}\r\n`, bytes, '\r\n0\r\n\r\n'].map(Buffer.from));

  it.each([
    ['with a length', [`Content-Length: ${FILE.length}`], FILE],
    ['in chunks', ['Transfer-Encoding: chunked'], chunked(FILE)],
    ['in gzip', ['Content-Encoding: gzip'], gzipSync(FILE)],
    ['in deflate', ['Content-Encoding: deflate'], deflateSync(FILE)],
    ['in Brotli', ['Content-Encoding: br'], brotliCompressSync(FILE)],
  ])('is refused %s, wherever it ends', async (_, headers, body) => {
    let length = body.length;
    const url = await serveBytes(() => [headers, body.subarray(0, length)]);
    expect(await fetched(url)).toEqual(FILE);
    for (length of [body.length - 1, body.length - 5, body.length - 12, body.length >> 1, 1, 0]) {
      await expect(fetched(url), `${length} bytes`).rejects.toThrow(/cut off/);
    }
  });

  it('is refused when a proxy has given a cut gzip stream a length of its own', async () => {
    const cut = gzipSync(FILE).subarray(0, -12);
    const url = await serveBytes(() => [['Content-Encoding: gzip', `Content-Length: ${cut.length}`], cut]);
    await expect(fetched(url)).rejects.toThrow(DownloadError);
  });

  it('is refused with neither length nor chunks, within a line or between two', async () => {
    const lengths = [FILE.length - 4, FILE.indexOf('\n') + 1, FILE.length];
    const url = await serveBytes(() => [[], FILE.subarray(0, lengths.shift())]);
    await expect(fetched(url)).rejects.toThrow('its last line has no end');
    await expect(fetched(url)).rejects.toThrow('a second download had another length');
    expect(await fetched(url)).toEqual(FILE);
  });
});

it('follows redirects, and gives a password only to the origin that it was meant for', async () => {
  const logins = [];
  const other = await serveOnLoopback((request, response) => {
    logins.push(request.headers.authorization);
    response.end(FILE);
  });
  const first = await serveOnLoopback((request, response) => {
    logins.push(request.headers.authorization);
    response.writeHead(302, { location: request.url === '/a' ? '/b' : other }).end();
  });
  expect(await fetched(`${first.replace('//', '//me:pw@')}/a`)).toEqual(FILE);
  expect(logins).toEqual(['Basic bWU6cHc=', 'Basic bWU6cHc=', undefined]);
});

describe('Retry-After', () => {
  it('is waited for when it is short', async () => {
    const times = [];
    const url = await serveOnLoopback((_, response) =>
      times.push(performance.now()) > 1 ? response.end(FILE) : response.writeHead(429, { 'retry-after': 1 }).end(),
    );
    expect(await fetched(url)).toEqual(FILE);
    expect(times[1] - times[0]).toBeGreaterThan(900);
  });

  it.each([['7200'], [new Date(Date.now() + 7_200_000).toUTCString()]])(
    'puts off a followed source: %s',
    async (wait) => {
      const url = await serveOnLoopback((_, response) => response.writeHead(503, { 'retry-after': wait }).end());
      const { schedule } = (await startQueue()).follow([url]);
      await expect.poll(() => schedule.statuses[0]?.failures).toBe(1);
      expect(Date.parse(schedule.statuses[0].nextAttemptAt) - Date.now()).toBeGreaterThan(3_600_000);
    },
  );
});

describe('a proxy', () => {
  it.each([
    ['http://a.example/', {}, 'http://plain:1'],
    ['https://a.example/', {}, 'http://secure:2'],
    ['https://a.example/', { https_proxy: 'lower:3' }, 'http://lower:3'],
    ['https://a.example/', { NO_PROXY: '*' }, undefined],
    ['https://b.a.example/', { NO_PROXY: 'other, .A.example' }, undefined],
    ['https://ba.example/', { NO_PROXY: 'a.example' }, 'http://secure:2'],
    ['https://a.example/', { NO_PROXY: 'a.example:443' }, undefined],
    ['https://a.example/', { NO_PROXY: 'a.example:8443' }, 'http://secure:2'],
    ['http://192.0.2.7/', { NO_PROXY: '192.0.2.0/24' }, undefined],
    ['http://[2001:db8::1]/', { NO_PROXY: '2001:db8::1' }, undefined],
    ['http://localhost:3000/', {}, undefined],
  ])('is chosen for %s with %o', (url, more, proxy) => {
    const environment = { HTTP_PROXY: 'http://plain:1', HTTPS_PROXY: 'secure:2', ...more };
    expect(proxyFor(new URL(url), environment)?.origin).toBe(proxy);
  });

  it('is named when it asks for a password', async () => {
    const proxy = await serveOnLoopback((_, response) => response.writeHead(407).end());
    const origin = await serveOnLoopback((_, response) => response.end(FILE));
    vi.stubEnv('http_proxy', proxy).stubEnv('no_proxy', '').stubEnv('NO_PROXY', '');
    const refusal = /the proxy answered 407 .*check the user name and password/;
    await expect(fetched(`${origin}/cases.csv`)).rejects.toThrow(refusal);
    await expect(new GatewayClient(origin).datasets()).rejects.toThrow(refusal);
  });

  it('carries downloads, the webhook and the client, with its password', async () => {
    const seen = [];
    const note = ({ method, url, headers }) => seen.push(`${method} ${url} ${headers['proxy-authorization']}`);
    const proxy = createHttpServer((request, response) => {
      note(request);
      response.end(request.url.endsWith('.csv') ? FILE : '{"data":[]}');
    }).on('connect', (request, socket) => {
      note(request);
      socket.end('HTTP/1.1 403 Not Allowed Here\r\n\r\n');
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => proxy.close().closeAllConnections());
    for (const name of ['http_proxy', 'https_proxy'])
      vi.stubEnv(name, `http://me:50%p%40w@127.0.0.1:${proxy.address().port}`);
    for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
    const origin = await serveOnLoopback((_, response) => response.writeHead(500).end());
    const { host } = new URL(origin);

    expect(await fetched(`${origin}/cases.csv`)).toEqual(FILE);
    await sourceWebhook(`${origin}/hook`, silent)('stale', { source: 'jhu' });
    expect(await new GatewayClient(origin).datasets()).toEqual([]);
    await expect(fetched(`https://${host}/cases.csv`)).rejects.toThrow('the proxy answered 403 Not Allowed Here');
    expect(seen).toEqual(
      [`GET ${origin}/cases.csv`, `POST ${origin}/hook`, `GET ${origin}/v1/datasets`, `CONNECT ${host}`].map(
        (request) => `${request} Basic ${btoa('me:50%p@w')}`,
      ),
    );
  });
});
