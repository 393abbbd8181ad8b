import { json } from 'node:stream/consumers';
import { MATERIALISED_SIGNALS } from '@epistream/store';
import { expect, it, onTestFinished } from 'vitest';
import { getJson, listenForEvents, send, serveOnLoopback, upload } from '../../../test/support/http';
import { gist, QUIET, weekEnd, WEEKLY_OPTIONS, weeklyFile } from '../../../test/support/outbreak';
import { scratchFolder, startServer } from '../../../test/support/serve';

async function start(options) {
  const server = await startServer(options);
  onTestFinished(() => server.kill());
  const at = (path) => `${server.url}/v1/datasets/flu${path}`;
  async function ingest(places) {
    const { json } = await upload(
      server.url,
      'flu',
      weeklyFile(places),
      `wait=true&${new URLSearchParams(WEEKLY_OPTIONS)}`,
    );
    await expect.poll(async () => (await getJson(at(''))).services.signals).toBe(json.ingestion);
  }
  return { ...server, at, ingest };
}

it('announces by event and by webhook, through a webhook that is down and a server that is killed', async () => {
  let isDown = true;
  const [refused, taken] = [[], []];
  const receiver = await serveOnLoopback(async (request, response) => {
    (isDown ? refused : taken).push(await json(request));
    response.writeHead(isDown ? 503 : 204).end();
  });
  const options = { folder: scratchFolder(), env: { EPISTREAM_WEBHOOK_URL: receiver } };
  const alertsIn = ({ events }) => events.filter(({ name }) => name === 'alert').map(({ data }) => data);

  const first = await start(options);
  const before = await listenForEvents(first.url);
  await first.ingest({ Chad: [...QUIET.slice(0, 19), 500], Peru: QUIET });
  await first.ingest({ Peru: [...QUIET, 400] });
  await expect.poll(() => alertsIn(before).map(gist)).toEqual([`raised alarm Peru ${weekEnd(20)}`]);
  await expect.poll(() => refused.length).toBeGreaterThan(0);
  await first.kill();

  isDown = false;
  const second = await start(options);
  const after = await listenForEvents(second.url);
  await second.ingest({ Peru: [...QUIET, 101] });
  await expect.poll(() => alertsIn(after).map(gist)).toEqual([`withdrawn alarm Peru ${weekEnd(20)}`]);
  const all = [...alertsIn(before), ...alertsIn(after)];
  await expect.poll(() => taken).toEqual(all.map((announcement) => ({ event: 'alert', ...announcement })));
  expect((await getJson(second.at('/announcements'))).data).toEqual(all);

  for (const name of MATERIALISED_SIGNALS) {
    const [materialised, computed] = await Promise.all([
      getJson(second.at(`/${name}`)),
      getJson(second.at(`/${name}?as-of=3`)),
    ]);
    expect(materialised.data).not.toEqual([]);
    expect(materialised.data).toEqual(computed.data);
  }
  expect(await getJson(second.at('/rt?disease=influenza&metric=deaths'))).toMatchObject({
    status: 400,
    detail: expect.stringContaining('unknown metric'),
  });
});

it('stops a heavy query at its limit, and needs none to give the default signals', async () => {
  // No thread starts in a millisecond, so whatever is answered here was not computed by the gateway.
  const { at, ingest } = await start({ env: { EPISTREAM_QUERY_SECONDS: '0.001' } });
  await ingest({ Peru: [...QUIET, 400] });
  for (const name of MATERIALISED_SIGNALS) {
    expect(await getJson(at(`/${name}?by=world`))).toMatchObject({
      status: 400,
      detail: expect.stringContaining('EPISTREAM_QUERY_SECONDS'),
    });
    expect((await getJson(at(`/${name}`))).data[0].area).toBe('Peru');
  }
  expect((await send(at('/daily'))).status).toBe(200);
});
