import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished, vi } from 'vitest';
import { serveOnLoopback } from '../../../test/support/http';
import { tokenSource } from '../src/kafka/oauth';

const CLIENT = { clientId: 'epi', clientSecret: 'secret' };

it('asks for a token by way of the proxy', async () => {
  const asked = [];
  const endpoint = await serveOnLoopback((_, response) => response.writeHead(500).end());
  const proxy = await serveOnLoopback(async (request, response) => {
    asked.push([request.url, await text(request)]);
    response.end(JSON.stringify({ access_token: 'granted', expires_in: 600 }));
  });
  vi.stubEnv('http_proxy', proxy).stubEnv('no_proxy', 'nothing.invalid');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await tokenSource({ ...CLIENT, tokenUrl: `${endpoint}/token` })()).toBe('granted');
  expect(asked).toEqual([[`${endpoint}/token`, 'grant_type=client_credentials']]);
});

it('does not take its secret where a redirect leads', async () => {
  const elsewhere = await serveOnLoopback((_, response) => response.end(JSON.stringify({ access_token: 'other' })));
  const tokenUrl = await serveOnLoopback((_, response) => response.writeHead(307, { location: elsewhere }).end());
  await expect(tokenSource({ ...CLIENT, tokenUrl })()).rejects.toThrow('it answered 307 with no token');
});

it("gives the server's own reason for a refusal, without the secret", async () => {
  const refusal = { error: 'invalid_client', error_description: 'The key "secret"\r\nhas expired' };
  const tokenUrl = await serveOnLoopback((_, response) => response.writeHead(401).end(JSON.stringify(refusal)));
  await expect(tokenSource({ ...CLIENT, tokenUrl })()).rejects.toThrow(
    'it answered 401 with invalid_client: The key "***" has expired',
  );
});
