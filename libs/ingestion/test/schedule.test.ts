import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { epistream } from '../../../test/support/cli';
import { getJson, send, serveOnLoopback } from '../../../test/support/http';
import { seriesFile } from '../../../test/support/series-file';
import { scratchFolder, startServer } from '../../../test/support/serve';

const EVERY_SECOND = '* * * * * *';

/** A publisher on loopback, which also takes webhook calls. `fault` replaces its answer. */
async function startPublisher(totals) {
  const publisher = { totals, fault: undefined, etags: true, statuses: [], logins: {}, events: [] };
  const origin = await serveOnLoopback(async (request, response) => {
    publisher.logins[request.method] = request.headers.authorization;
    if (request.method === 'POST') return response.end(void publisher.events.push(JSON.parse(await text(request))));
    const body = seriesFile({ Peru: publisher.totals });
    if (publisher.fault) return publisher.fault(response, body);
    const etag = `"${publisher.totals.join('-')}"`;
    const status = request.headers['if-none-match'] === etag ? 304 : 200;
    publisher.statuses.push(status);
    response.writeHead(status, publisher.etags ? { etag } : {}).end(status === 200 ? body : undefined);
  });
  return Object.assign(publisher, { url: `${origin}/cases.csv` });
}

async function follow(publisher, settings = {}, folder = undefined) {
  const env = {
    EPISTREAM_SOURCE: publisher.url,
    EPISTREAM_SCHEDULE: EVERY_SECOND,
    EPISTREAM_WEBHOOK_URL: publisher.url,
    ...settings,
  };
  const server = await startServer({ env, folder });
  onTestFinished(server.stop);
  const dataset = () => getJson(`${server.url}/v1/datasets/jhu`);
  return { ...server, dataset, metrics: async () => (await send(`${server.url}/metrics`)).text };
}

it('fetches on schedule by conditional GET, and ingests only what has changed', async () => {
  const publisher = await startPublisher([1, 2]);
  const server = await follow(publisher);
  await expect.poll(() => publisher.statuses).toContain(304);
  await expect.poll(server.dataset).toMatchObject({ ingestion: 1, cells: 2, sources: [{ failures: 0, stale: false }] });

  Object.assign(publisher, { totals: [1, 2, 3], etags: false, statuses: [] });
  await expect.poll(() => publisher.statuses.length).toBeGreaterThan(2);
  await expect.poll(server.dataset).toMatchObject({ ingestion: 2, cells: 3, complete: true });
  expect(publisher.events).toEqual([]);
});

it('waits for midnight by default, catches up after downtime, and leaves a deleted dataset deleted', async () => {
  const publisher = await startPublisher([1]);
  const folder = scratchFolder();
  const start = () => follow(publisher, { EPISTREAM_SCHEDULE: '' }, folder);
  const first = await start();
  await expect
    .poll(first.dataset)
    .toMatchObject({ cells: 1, sources: [{ nextAttemptAt: expect.stringMatching(/T00:00:00.000Z$/) }] });
  await first.stop();

  publisher.totals = [1, 2];
  const second = await start();
  await expect.poll(second.dataset).toMatchObject({ cells: 2, complete: true });
  await send(`${second.url}/v1/datasets/jhu`, { method: 'DELETE' });
  await second.stop();

  const third = await start();
  await expect.poll(() => getJson(`${third.url}/v1/status`)).toMatchObject({ sources: [{ failures: 0 }] });
  expect([publisher.statuses.at(-1), (await third.dataset()).status]).toEqual([304, 404]);
});

it('changes nothing when a download fails, shows why, tries again, and calls the webhook', async () => {
  const publisher = await startPublisher([1, 2]);
  const server = await follow(publisher, { EPISTREAM_RETRY_SECONDS: '0.05', EPISTREAM_DOWNLOAD_TIMEOUT_SECONDS: '2' });
  await expect.poll(server.dataset).toMatchObject({ ingestion: 1 });

  const faults = {
    'answered 503': (response) => response.writeHead(503).end(),
    'cut off': (response, body) =>
      response.writeHead(200, { 'content-length': body.length }).write(body.slice(0, -3), () => response.destroy()),
    'nothing came': (response, body) => response.write(body.slice(0, -3)),
    'web page': (response) => response.end('<html>Moved</html>'),
  };
  publisher.fault = faults['answered 503'];
  publisher.totals = [1, 2, 3456];
  for (const [cause, fault] of Object.entries(faults)) {
    publisher.fault = fault;
    await expect
      .poll(server.dataset)
      .toMatchObject({ ingestion: 1, cells: 2, sources: [{ error: expect.stringContaining(cause) }] });
    expect(publisher.events).toContainEqual(
      expect.objectContaining({ event: 'failed', dataset: 'jhu', error: expect.stringContaining(cause) }),
    );
  }
  expect(await server.metrics()).toMatch(/epistream_source_failures{.*} [1-9]/);

  publisher.fault = undefined;
  await expect.poll(server.dataset).toMatchObject({ cells: 3, sources: [{ failures: 0, error: null }] });
  expect(publisher.events.at(-1).event).toBe('recovered');
});

it('reports a source that brings nothing new as stale, once, logs in as its URLs say, and shows no secret of theirs', async () => {
  const publisher = await startPublisher([1]);
  const source = `${publisher.url.replace('//', '//reader:made-up-secret%40100%@')}?key=made-up-secret`;
  const server = await follow(publisher, {
    EPISTREAM_SOURCE: source,
    EPISTREAM_WEBHOOK_URL: source,
    EPISTREAM_STALE_AFTER_HOURS: '0.0002',
  });
  await expect.poll(() => publisher.events).toMatchObject([{ event: 'stale' }]);
  await expect.poll(server.dataset).toMatchObject({ sources: [{ source: publisher.url, stale: true }] });
  const polls = publisher.statuses.length;
  await expect.poll(() => publisher.statuses.length).toBeGreaterThan(polls + 1);
  expect(publisher.events).toMatchObject([{ event: 'stale' }]);
  expect(await server.metrics()).toMatch(/epistream_source_stale{.*} 1/);
  const login = `Basic ${btoa('reader:made-up-secret@100%')}`;
  expect(publisher.logins).toEqual({ GET: login, POST: login });
  expect(server.output() + (await server.metrics()) + JSON.stringify(publisher.events)).not.toContain('made-up-secret');
});

it('answers a one-shot query from a URL, and exits 1 when the download fails', async () => {
  const publisher = await startPublisher([1, 5]);
  expect((await epistream(['query', 'trends', publisher.url])).stdout).toContain('1,Peru,America,4,4,4');
  publisher.fault = (response) => response.writeHead(404).end();
  expect(await epistream(['query', 'trends', publisher.url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('404'),
  });
});
