import { GatewayClient } from '@epistream/client';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { epistream } from '../../../test/support/cli';
import { send, upload } from '../../../test/support/http';
import { startServer } from '../../../test/support/serve';
import { openApiDocument } from '../src/openapi/document';

const [READ, WRITE] = ['made-up-reader', 'made-up-writer'];
const FILE = 'date,location,cases\n2024-01-01,France,3\n2024-01-02,France,4\n';
const RESULT = '/v1/datasets/private-cases/monthly-means';
const bearer = (token) => ({ authorization: `Bearer ${token}` });

let server;
beforeAll(async () => {
  const env = { EPISTREAM_READ_TOKEN: READ, EPISTREAM_TOKEN: WRITE, EPISTREAM_LOG_LEVEL: 'debug' };
  server = await startServer({ env: { ...env, EPISTREAM_CORS_ORIGINS: 'https://a.example' } });
  expect((await upload(server.url, 'private-cases', FILE, 'wait=true', bearer(WRITE))).status).toBe(200);
});
afterAll(() => server.stop());

it('closes every route of the API, even one whose answer is cached', async () => {
  const { headers } = await send(server.url + RESULT, { headers: bearer(READ) });
  const open = [];
  for (const [route, methods] of Object.entries(openApiDocument().paths)) {
    const path = route.replace('{id}', 'private-cases').replace(/\{\w+\}/g, '1');
    for (const method of Object.keys(methods)) {
      const { status } = await send(server.url + path, { method, headers: { 'if-none-match': headers.etag } });
      if (status !== 401) open.push(route);
    }
  }
  expect(open).toEqual(['/healthz', '/readyz', '/metrics']);
  expect((await send(server.url + RESULT.replace('v1', '%761'))).status).toBe(401);
  expect((await send(server.url + RESULT, { headers: bearer('wrong') })).json.detail).toBe('the token is wrong');
});

it("leaves the pages open, and another site's preflight", async () => {
  for (const path of ['/', '/docs', '/openapi.json']) expect((await send(server.url + path)).status).toBe(200);
  const asking = { 'access-control-request-method': 'GET', 'access-control-request-headers': 'authorization' };
  const preflight = { method: 'OPTIONS', headers: { origin: 'https://a.example', ...asking } };
  expect((await send(server.url + RESULT, preflight)).headers['access-control-allow-headers']).toBe('authorization');
});

it('names datasets in the metrics only to a reader', async () => {
  const { text } = await send(`${server.url}/metrics`);
  expect(text).toContain('epistream_ready 1');
  expect(text).not.toContain('private-cases');
  expect((await send(`${server.url}/metrics`, { headers: bearer(READ) })).text).toContain('private-cases');
});

it.each([READ, WRITE])('answers %s, for private caches only', async (token) => {
  for (const path of [RESULT, '/v1/datasets', '/v1/datasets/private-cases/archive']) {
    const { status, headers } = await send(server.url + path, { headers: bearer(token) });
    expect([status, headers['cache-control']]).toEqual([200, expect.stringMatching(/^private, no-/)]);
  }
});

it('gives a browser a cookie that reads, the events too, and does not write', async () => {
  const signedIn = await send(`${server.url}/v1/session`, { method: 'POST', headers: bearer(WRITE) });
  const [cookie, ...attributes] = signedIn.headers['set-cookie'][0].split('; ');
  expect(attributes).toEqual(['HttpOnly', 'SameSite=Strict']);
  const headers = { cookie: `other=1; ${cookie}` };
  expect((await send(server.url + RESULT, { headers })).status).toBe(200);
  expect((await send(`${server.url}/v1/events`, { method: 'HEAD', headers })).status).toBe(200);
  expect((await upload(server.url, 'other', FILE, '', headers)).status).toBe(401);
  expect((await send(server.url + RESULT, { headers: { cookie: `${cookie}x` } })).status).toBe(401);
  expect(cookie + server.output()).not.toMatch(/made-up/);
});

it('is sent by the client and the command line', async () => {
  const reader = new GatewayClient(server.url, { readToken: READ });
  expect(await reader.datasets()).toHaveLength(1);
  await expect(reader.delete('private-cases')).rejects.toThrow('that token only reads');
  expect(await new GatewayClient(server.url, { token: WRITE }).datasets()).toHaveLength(1);
  const args = ['query', 'monthly-means', '--server', server.url];
  expect(await epistream(args, { env: { EPISTREAM_READ_TOKEN: READ } })).toMatchObject({ code: 0 });
  expect(await epistream(args)).toMatchObject({ code: 2, stderr: expect.stringContaining('EPISTREAM_READ_TOKEN') });
});
