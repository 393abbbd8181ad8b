import { request } from 'node:http';
import { GatewayClient } from '@epistream/client';
import { readSettings } from '@epistream/service';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { send, serveOnLoopback, upload } from '../../../test/support/http';
import { seriesFile } from '../../../test/support/series-file';
import { startServer } from '../../../test/support/serve';

const BASE = '/health/epistream';
const FRIEND = 'https://dashboard.example';

let server;
beforeAll(async () => {
  server = await startServer({ env: { EPISTREAM_BASE_PATH: `${BASE}/`, EPISTREAM_CORS_ORIGINS: FRIEND } });
  await upload(server.url, 'peru', seriesFile({ Peru: [1, 2] }));
});
afterAll(() => server.stop());

/** Serves nothing outside the base path. */
const proxy = (strips) =>
  serveOnLoopback((incoming, outgoing) => {
    const { url, method, headers } = incoming;
    if (!url.startsWith(`${BASE}/`)) return outgoing.writeHead(404).end();
    const onward = request(server.url + (strips ? url.slice(BASE.length) : url), { method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward);
  });

describe.each([
  ['removes', true],
  ['passes on', false],
])('behind a proxy that %s the base path', (_, strips) => {
  it('gives a Location that a client can follow', async () => {
    const origin = await proxy(strips);
    const { headers, json } = await upload(origin + BASE, 'chad', seriesFile({ Chad: [1, 2] }));
    expect((await send(new URL(headers.location, origin))).json).toEqual(json);
    expect((await new GatewayClient(origin + BASE).dataset('chad')).locations).toBe(1);
  });

  it.each(['/', '/docs', '/docs/'])('serves the page %s with all that it links to', async (path) => {
    const page = await fetch(`${await proxy(strips)}${BASE}${path}`);
    const links = [...(await page.text()).matchAll(/(?:src|href)="(?!data:)(.*?)"/g)].map(([, link]) => link);
    expect(links.length).toBeGreaterThan(1);
    for (const link of links) expect((await send(new URL(link, page.url))).status).toBe(200);
  });

  it('has an OpenAPI document whose routes can be called', async () => {
    const address = `${await proxy(strips)}${BASE}/openapi.json`;
    const { servers } = (await send(address)).json;
    expect((await send(`${new URL(servers[0].url, address)}v1/datasets`)).status).toBe(200);
  });
});

it('adds the slash that the links of the dashboard need, and keeps probes at the root', async () => {
  expect((await send(`${server.url}${BASE}?a=1`)).headers.location).toBe(`${BASE}/?a=1`);
  expect((await send(`${server.url}/readyz`)).status).toBe(200);
  expect((await send(`${server.url}${BASE}x/readyz`)).status).toBe(404);
});

it('lets a listed origin read results, errors and events, and nothing else', async () => {
  const ask = async (method, path, headers = {}) =>
    (await send(server.url + path, { method, headers: { origin: FRIEND, ...headers } })).headers;
  const allowed = (headers) => headers['access-control-allow-origin'];
  const result = await ask('GET', '/v1/datasets/peru/daily?format=csv');
  expect(allowed(result)).toBe(FRIEND);
  expect(result.vary).toMatch(/origin/i);
  expect(result['access-control-expose-headers']).toContain('epistream-complete');
  expect(allowed(await ask('GET', '/v1/datasets/nothing'))).toBe(FRIEND);
  expect(allowed(await ask('HEAD', '/v1/events'))).toBe(FRIEND);
  expect(allowed(await ask('OPTIONS', '/v1/datasets', { 'access-control-request-method': 'GET' }))).toBe(FRIEND);

  expect(allowed(await ask('GET', '/v1/datasets', { origin: 'https://other.example' }))).toBeUndefined();
  expect(
    allowed(await ask('OPTIONS', '/v1/datasets/peru', { 'access-control-request-method': 'DELETE' })),
  ).toBeUndefined();
  expect(allowed(await ask('DELETE', '/v1/datasets/peru'))).toBeUndefined();
});

it('ends its answer to HEAD /v1/events', async () => {
  const { status, headers } = await send(`${server.url}/v1/events`, { method: 'HEAD' });
  expect([status, headers['content-type']]).toEqual([200, 'text/event-stream']);
});

it.each([
  ['BASE_PATH', 'epistream'],
  ['BASE_PATH', '//elsewhere.example'],
  ['BASE_PATH', '/a/../b'],
  ['BASE_PATH', '/docs/epistream'],
  ['CORS_ORIGINS', `${FRIEND}/page`],
  ['CORS_ORIGINS', 'dashboard.example'],
])('refuses %s=%s', (name, value) => {
  expect(() => readSettings({ [`EPISTREAM_${name}`]: value })).toThrow(`EPISTREAM_${name} must`);
});
