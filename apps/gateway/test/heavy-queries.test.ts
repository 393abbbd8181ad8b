import { afterAll, beforeAll, expect, it } from 'vitest';
import { getJson, send, upload } from '../../../test/support/http';
import { startServer } from '../../../test/support/serve';

let server;
const at = (path) => `${server.url}/v1/datasets/weekly/${path}`;
const running = async () =>
  Number(/^epistream_heavy_queries (\d+)/m.exec((await send(`${server.url}/metrics`)).text)[1]);

beforeAll(async () => {
  server = await startServer();
  expect((await upload(server.url, 'weekly', undefined, 'wait=true&source=sample-weekly')).status).toBe(200);
});
afterAll(() => server.stop());

it('refuses a bad request and answers a light one ahead of backtests, and drops those once their clients leave', async () => {
  const left = new AbortController();
  let finished = 0;
  const { data: places } = await getJson(at('locations'));
  for (const { location } of places.slice(0, 20)) {
    const url = at(`backtest?by=location&exclude=${encodeURIComponent(location)}`);
    fetch(url, { signal: left.signal }).then(
      () => finished++,
      () => undefined,
    );
  }
  await expect.poll(running).toBeGreaterThan(14);

  expect((await getJson(at('backtest?by=location&exclude=Atlantis'))).detail).toContain('Atlantis');
  expect((await getJson(at('backtest?metric=nothing'))).detail).toContain('unknown metric');
  expect((await send(at('rt?disease=influenza&by=world'))).status).toBe(200);
  expect(finished).toBeLessThan(10);

  left.abort();
  // Were they still queued, they would leave two at a time.
  const counts = new Set();
  await expect.poll(async () => (counts.add(await running()), counts.has(0))).toBe(true);
  expect([...counts].filter((count) => count > 3).length).toBeLessThanOrEqual(2);
});
