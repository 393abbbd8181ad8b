import { json } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { describeWithBackends } from '../support/backends';
import { epistream } from '../support/cli';
import { listenForEvents, serveOnLoopback, upload } from '../support/http';
import { gist, QUIET, weekEnd, WEEKLY_OPTIONS, weeklyFile } from '../support/outbreak';
import { ask, deploy, metricsOf, until } from './support/deployment';

describeWithBackends('the signals service', (backends) => {
  it('can be added late, and announces once through a crash, a second replica and a rebuild', async ({
    onTestFailed,
  }) => {
    const system = await deploy(backends, { without: ['signals'] });
    onTestFinished(system.remove);
    onTestFailed(() => console.error(system.logs()));
    const { client } = system;
    const [hooked, watched] = [[], []];
    const receiver = await serveOnLoopback(async (request, response) =>
      response.end(String((request.url === '/duty' ? watched : hooked).push(await json(request)))),
    );
    const startSignals = () =>
      system.addReplica('signals', { EPISTREAM_WEBHOOK_URL: receiver, EPISTREAM_CHANNELS: `duty=${receiver}/duty` });
    const ingest = async (places) =>
      (await upload(system.url, 'flu', weeklyFile(places), `wait=true&${new URLSearchParams(WEEKLY_OPTIONS)}`)).json;
    const caughtUp = (ingestion) =>
      until(`signals reach ${ingestion}`, async () => (await client.dataset('flu')).services.signals === ingestion);
    const onTopic = async () => (await system.outsider.read('alerts')).map(({ value }) => JSON.parse(value));
    const announced = (count) =>
      until(`${count} are announced`, async () => hooked.length >= count && (await onTopic()).length >= count);
    const { events, close } = await listenForEvents(system.url);
    onTestFinished(close);

    // As the first release's compose file runs it.
    await ingest({ Chad: QUIET, Peru: QUIET });
    expect((await ingest({ Chad: [...QUIET, 400], Peru: [...QUIET, 100] })).status).toBe('applied');
    expect(await epistream(['rebuild'], { env: system.env })).toMatchObject({ code: 0 });
    const onDemand = await client.query('flu', 'situation');
    expect([onDemand.meta.complete, onDemand.data[0].alarm]).toEqual([true, true]);
    expect(JSON.parse((await ask(system, '/v1/status')).text).services).toContainEqual({ name: 'signals', lag: null });
    expect(await metricsOf(system.gateway)).not.toHaveProperty(['lag_records{processor="signals"}']);

    const first = await startSignals();
    await caughtUp(2);
    expect(await client.query('flu', 'situation', { by: 'location' })).toEqual(onDemand);

    await client.setRules('flu', { rules: [{ name: 'High', location: 'Peru', 'at-least': 300 }] });
    const ruleItem = async () => (await client.watchlist()).meta.items.find(({ kind }) => kind === 'rule');

    await first.kill();
    await ingest({ Chad: [...QUIET, 400, 100], Peru: [...QUIET, 100, 400] });
    await Promise.all([first.start(), startSignals()]);
    await announced(1);
    await until('the rule is told', () => watched.length > 0);
    await client.mark('flu', (await ruleItem()).id, { state: 'acknowledged' });

    await system.emptyRedis();
    await system.gateway.ready();
    await caughtUp(3);
    expect((await ruleItem()).state).toBe('acknowledged');
    await until(
      'a revision is applied',
      async () => (await ingest({ Peru: [...QUIET, 100, 101] })).status === 'applied',
    );
    await announced(2);

    const all = await onTopic();
    expect(all.map(gist)).toEqual(['raised', 'withdrawn'].map((status) => `${status} alarm Peru ${weekEnd(21)}`));
    expect(all[1].withdraws).toBe(all[0].id);
    expect(hooked).toEqual(all.map((announcement) => ({ event: 'alert', ...announcement })));
    await expect.poll(() => events.filter(({ name }) => name === 'alert').map(({ data }) => data)).toEqual(all);

    await until('the rule is withdrawn', () => watched.length > 1);
    const told = watched.flatMap(({ announcements }) => announcements.map(({ link, ...announcement }) => announcement));
    expect(told.filter(({ item }) => item.kind === 'rule').map(({ status }) => status)).toEqual([
      'raised',
      'withdrawn',
    ]);
    await expect
      .poll(async () => (await system.outsider.read('watch')).map(({ value }) => JSON.parse(value)))
      .toEqual(told);
  });
});
