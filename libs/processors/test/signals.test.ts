import { parseDay, UnavailableError } from '@epistream/model';
import { answer, collect, findQuery, materialisedAnswer, parseRequest } from '@epistream/queries';
import { alertsOutbox, MATERIALISED_SIGNALS, readOutbox, scopes, tables } from '@epistream/store';
import { describe, expect, it } from 'vitest';
import { gist, QUIET, weekEnd } from '../../../test/support/outbreak';
import { DATASET, Pipeline } from '../../../test/support/pipeline';
import { deliver } from '../src/signals/delivery';
import { Refresh } from '../src/signals/refresh';
import { beginStep } from '../src/signals/step';

/** The pipeline dates every ingestion between these two. */
const [BEFORE, AFTER] = ['2000-01-01T00:00:00.000Z', '2100-01-01T00:00:00.000Z'];
const SPIKE = [...QUIET, 400];
const RISE = [...QUIET, 140, 190, 260, 350];

const fileOf = (places) => ({
  dataset: DATASET,
  metrics: [{ name: 'cases', kind: 'daily', period: 'week' }],
  warnings: [],
  locations: Object.entries(places).map(([id, counts]) => {
    const values = Float64Array.from({ length: 7 * counts.length - 6 }, (_, day) => counts[day / 7] ?? NaN);
    return { location: { id, country: id }, reports: new Map([['cases', { start: parseDay(weekEnd(0)), values }]]) };
  }),
});

const ask = async (status, query, options) => collect(await answer(status, parseRequest(findQuery(query), options)));
const fail = (fields) => expect.unreachable(JSON.stringify(fields));

/** A pipeline whose signals are stepped by hand, with an array for the channel. */
function watching() {
  const pipeline = new Pipeline();
  const log = [];
  const channel = {
    name: 'log',
    batchSize: 1,
    send: async (batch) => void log.push(...batch),
    recall: async () => log,
  };
  const refresh = async (startedAt = BEFORE) =>
    Refresh.run(await beginStep(await pipeline.status(), startedAt, ask, { warn: fail }), [channel]);
  /** Gives what is newly announced. */
  async function step(startedAt = BEFORE) {
    const before = log.length;
    await refresh(startedAt);
    await deliver(pipeline.store, DATASET, alertsOutbox(DATASET), channel, () => true);
    return log.slice(before).map(gist);
  }
  const load = (places) => pipeline.ingest(fileOf(places));
  const loseState = () => {
    const lost = [scopes.results('signals', DATASET), scopes.deliveries('log', DATASET)];
    const drops = [tables.results, tables.announcements, tables.cursor];
    const { store } = pipeline;
    return Promise.all(
      lost.map(async (scope) =>
        store.commit(scope, { expectedHead: await store.head(scope), head: '0:', drops, writes: new Map() }),
      ),
    );
  };
  return {
    pipeline,
    log,
    channel,
    refresh,
    step,
    load,
    loseState,
    ingest: (places) => load(places).then(() => step()),
  };
}

const alarm = (status, area, week) => `${status} alarm ${area} ${weekEnd(week)}`;
const ofKind = (kind, gists) => gists.filter((text) => text.includes(kind));

describe('an alarm', () => {
  it('is announced once, withdrawn by a revision, and announced anew when it returns', async () => {
    const { ingest, log } = watching();
    await ingest({ Chad: QUIET, Peru: QUIET });
    expect(await ingest({ Chad: [...QUIET, 100], Peru: SPIKE })).toEqual([alarm('raised', 'Peru', 20)]);
    expect(await ingest({ Peru: SPIKE })).toEqual([]);
    expect(await ingest({ Peru: [...QUIET, 420] })).toEqual([]);
    expect(await ingest({ Peru: [...QUIET, 101] })).toEqual([alarm('withdrawn', 'Peru', 20)]);
    expect(await ingest({ Peru: SPIKE })).toEqual([alarm('raised', 'Peru', 20)]);

    expect(log[0]).toMatchObject({ dataset: DATASET, metric: 'cases', ingestion: 2, figures: { value: 400 } });
    expect(log[1].withdraws).toBe(log[0].id);
    expect(new Set(log.map(({ id }) => id)).size).toBe(3);
  });

  it('is not withdrawn by growing old, but still by a revision then', async () => {
    const { ingest } = watching();
    await ingest({ Peru: QUIET });
    await ingest({ Peru: SPIKE });
    expect(await ingest({ Peru: [...SPIKE, ...QUIET.slice(0, 6)] })).toEqual([]);
    expect(await ingest({ Peru: [...SPIKE, ...QUIET.slice(0, 12)] })).toEqual([]);
    expect(await ingest({ Peru: [...QUIET, 99] })).toEqual([alarm('withdrawn', 'Peru', 20)]);
  });

  it('is announced when a late report raises it for an earlier week', async () => {
    const { ingest } = watching();
    await ingest({ Peru: [...QUIET, 100, 100] });
    expect(await ingest({ Peru: SPIKE })).toEqual([alarm('raised', 'Peru', 20)]);
  });

  it('is not missed when it follows the first file before the processor has looked', async () => {
    const { load, step } = watching();
    await load({ Peru: QUIET });
    await load({ Peru: SPIKE });
    expect(await step()).toEqual([alarm('raised', 'Peru', 20)]);
  });
});

describe('a rise', () => {
  const rising = async (...files) => {
    const { ingest } = watching();
    const told = [];
    for (const counts of [QUIET, ...files]) told.push(...ofKind('rising', await ingest({ Peru: counts })));
    return told;
  };

  it('is announced when it starts, and neither as it goes on nor when it has run its course', async () => {
    const plateau = [...RISE, 470, 470, 470, 470, 470, 470];
    expect(await rising(RISE, [...RISE, 470], plateau)).toEqual([`raised rising Peru ${weekEnd(23)}`]);
  });

  it('is withdrawn when a revision undoes it, even one that comes with the next week', async () => {
    expect(await rising(RISE, [...QUIET, 100, 104, 97, 102, 95])).toEqual([
      `raised rising Peru ${weekEnd(23)}`,
      `withdrawn rising Peru ${weekEnd(23)}`,
    ]);
  });
});

describe('history announces nothing', () => {
  it('in the first file, and a revision of it withdraws nothing', async () => {
    const { ingest, pipeline } = watching();
    expect(await ingest({ Chad: RISE, Peru: [...QUIET, 100, 100, 100, 400] })).toEqual([]);
    expect(await pipeline.rows('alerts')).not.toEqual([]);
    expect(await ingest({ Peru: [...QUIET, 100, 100, 100, 100] })).toEqual([]);
  });

  it('of an area that a later file brings', async () => {
    const { ingest } = watching();
    await ingest({ Chad: [...QUIET, 100] });
    expect(await ingest({ Peru: SPIKE })).toEqual([]);
  });

  it('in a file of many months, except about its last week', async () => {
    const { ingest } = watching();
    await ingest({ Chad: QUIET, Peru: QUIET });
    const months = [...QUIET, ...QUIET];
    const told = await ingest({ Chad: [...months, 400, 100, 100], Peru: [...months, 100, 100, 400] });
    expect(told).toEqual([alarm('raised', 'Peru', 42)]);
  });

  it('in a store that the processor is added to', async () => {
    const { load, step } = watching();
    await load({ Peru: QUIET });
    await load({ Peru: SPIKE });
    expect(await step(AFTER)).toEqual([]);
  });

  it('in a dataset that has the name of a deleted one', async () => {
    const { ingest, pipeline } = watching();
    await ingest({ Peru: QUIET });
    await ingest({ Peru: SPIKE });
    await pipeline.delete();
    expect(await ingest({ Peru: [...SPIKE, 900] })).toEqual([]);
    expect(await readOutbox(pipeline.store, alertsOutbox(DATASET), 0)).toEqual([]);
  });
});

describe('after a fault', () => {
  it('lost state repeats nothing, and withdraws under the first id', async () => {
    const { ingest, step, log, loseState } = watching();
    await ingest({ Peru: QUIET });
    await ingest({ Peru: SPIKE });
    await loseState();
    expect(await step()).toEqual([]);
    expect(await ingest({ Peru: [...QUIET, 101] })).toEqual([alarm('withdrawn', 'Peru', 20)]);
    expect(log[1].withdraws).toBe(log[0].id);
  });

  it('a store that has gone back does not announce again what the log has', async () => {
    const { ingest, load, step, pipeline, loseState } = watching();
    const { store } = pipeline;
    const scope = scopes.results('signals', DATASET);
    await ingest({ Peru: QUIET });
    const writes = new Map([[tables.results, await store.readAll(scope, tables.results)]]);
    await ingest({ Peru: SPIKE });
    await loseState();
    await store.commit(scope, { expectedHead: await store.head(scope), head: '0:', drops: [], writes });
    await load({ Peru: [...SPIKE, 100] });
    expect(await step()).toEqual([]);
  });

  it('two replicas that take the same step announce once', async () => {
    const { ingest, load, refresh, step } = watching();
    await ingest({ Peru: QUIET });
    await load({ Peru: SPIKE });
    const outcomes = await Promise.allSettled([refresh(), refresh()]);
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(await step()).toEqual([alarm('raised', 'Peru', 20)]);
  });

  it('a delivery goes on from where it broke off', async () => {
    const { ingest, load, refresh, step, channel, log, pipeline } = watching();
    await ingest({ Chad: QUIET, Peru: QUIET });
    await load({ Chad: SPIKE, Peru: SPIKE });
    await refresh();
    const send = (batch) => (log.length > 0 ? Promise.reject(new UnavailableError('down')) : channel.send(batch));
    await expect(
      deliver(pipeline.store, DATASET, alertsOutbox(DATASET), { ...channel, send }, () => true),
    ).rejects.toThrow('down');
    await step();
    expect(log.map(gist)).toEqual([alarm('raised', 'Chad', 20), alarm('raised', 'Peru', 20)]);
  });
});

describe.each(MATERIALISED_SIGNALS)('the materialised %s', (name) => {
  it('is the computed one, and is given only for the default options at the latest version', async () => {
    const { ingest, load, pipeline } = watching();
    const stored = async (options) =>
      materialisedAnswer(await pipeline.status(), parseRequest(findQuery(name), options));
    await ingest({ Chad: [...QUIET, 100], Peru: SPIKE });
    const computed = await pipeline.query(name);
    expect(computed.data).not.toEqual([]);
    expect(await collect(await stored({}))).toEqual(computed);
    expect(await collect(await stored({ metric: 'cases', by: 'location' }))).toEqual(computed);
    for (const options of [{ by: 'world' }, { location: 'Peru' }, { 'as-of': 1 }, { metric: 'deaths' }]) {
      expect(await stored(options)).toBeUndefined();
    }
    await load({ Peru: [...QUIET, 101] });
    expect(await stored({})).toBeUndefined();
  });
});
