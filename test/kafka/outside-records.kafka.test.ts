import { gzipSync } from 'node:zlib';
import { range, seededRandom, sumOf } from '@epistream/model';
import kafkajs from 'kafkajs';
import snappy from 'snappyjs';
import { expect, it } from 'vitest';
import { shuffled } from '../chaos/faults';
import { batchAnswer, differences } from '../oracle';
import { describeWithBackends } from '../support/backends';
import { runProgram } from '../support/cli';
import { ingestionsOf, metricsOf, PARTITIONS } from './support/deployment';
import { CASES, DEFINITION, firstFile, recordsOf } from './support/files';
import { keyed } from './support/outsider';
import { describeUnlessMissing, missingPrograms, sharedDeployment } from './support/suites';
import { ledgerOf, MAIN_TABLES } from './support/tables';

const { CompressionCodecs, CompressionTypes } = kafkajs;
const report = (dataset, location, day, cases) => ({ dataset, location, date: `2024-03-${day}`, values: { cases } });

/** As snappy-java frames it: a header, then blocks of 32 KiB, each after its length. */
function javaSnappy(bytes) {
  const blocks = range(0, Math.ceil(bytes.length / 32_768)).flatMap((i) => {
    const block = snappy.compress(bytes.subarray(i * 32_768, (i + 1) * 32_768));
    const length = Buffer.alloc(4);
    length.writeUInt32BE(block.length);
    return [length, block];
  });
  return Buffer.concat([Buffer.from('82534e41505059000000000100000001', 'hex'), ...blocks]);
}

describeWithBackends("other producers' records", (backends) => {
  const system = sharedDeployment(backends);

  /** Waits until the dataset is what those records make of an empty one, taken in order. */
  async function expectApplied(dataset, records) {
    const ledger = await ledgerOf(DEFINITION);
    for (const { location, date, values } of records) ledger.report(location, 'cases', date, values.cases);
    await ledger.closeIngestion();
    for (const query of ['daily', 'locations', ...MAIN_TABLES.map(([name]) => name)]) {
      const expected = batchAnswer(ledger, query);
      await expect
        .poll(async () => differences((await system.client.query(dataset, query)).data, expected))
        .toEqual([]);
    }
    await system.complete(dataset);
  }

  it('are applied in any order of days, repeated or late, and closed into numbered ingestions', async () => {
    await system.client.define('unruly', CASES);
    const records = shuffled(recordsOf('unruly', firstFile()), seededRandom(1));
    const corrections = records.slice(0, 30).map((record) => ({ ...record, values: { cases: 7 } }));
    const [early, late] = [[...records.slice(0, 500), ...records.slice(0, 100)], records.slice(500)];
    await system.outsider.send(early.map(keyed));
    await expectApplied('unruly', early);
    await system.outsider.send([...late, ...corrections].map((record) => keyed({ ...record, note: 'more' })));
    await expectApplied('unruly', [...records, ...corrections]);

    const [, ...closed] = await ingestionsOf(system, 'unruly');
    expect(closed.length).toBeGreaterThanOrEqual(2);
    expect(closed).toMatchObject(closed.map((_, i) => ({ ingestion: i + 2, source: 'outside records' })));
    const total = (count) => sumOf(closed, (ingestion) => ingestion[count]);
    expect([total('added'), total('revised')]).toEqual([records.length, 30]);
  });

  it('are sent on, in order, from the wrong partition or with no key', async () => {
    const { outsider, client, daily } = system;
    await client.define('astray', CASES);
    const before = (await metricsOf(daily)).records_forwarded_total;
    const records = ['France', 'Korea, South', 'Canada/Yukon'].flatMap((location) =>
      [10, 11, 10].map((day, i) => report('astray', location, day, 5 + i)),
    );
    const messages = records.map(keyed).map(({ key, value }, i) => {
      return { value, key: i % 2 ? key : null, partition: (outsider.homeOf(key) + 1) % PARTITIONS };
    });
    await outsider.send(messages);
    await expectApplied('astray', records);
    expect((await metricsOf(daily)).records_forwarded_total - before).toBe(records.length);
  });

  it("are read in the Java client's snappy framing", async () => {
    CompressionCodecs[CompressionTypes.Snappy] = () => ({ compress: ({ buffer }) => javaSnappy(buffer) });
    await system.client.define('framed', CASES);
    const records = recordsOf('framed', firstFile(2, { locations: 40 }));
    await system.outsider.send(records.map(keyed), CompressionTypes.Snappy);
    await expectApplied('framed', records);
  });

  describeUnlessMissing('from kcat', missingPrograms('kcat'), () => {
    /** Gives its log of the batches that it made. */
    async function kcat(records, codec, ...settings) {
      const input = records.map(keyed).map(({ key, value }) => `${key}\t${value}\n`);
      const args = ['-P', '-b', backends.brokers, '-t', system.outsider.topic, '-K', '\t', '-z', codec, '-d', 'msg'];
      const more = settings.flatMap((setting) => ['-X', setting]);
      const { code, stderr } = await runProgram('kcat', [...args, ...more], { input: input.join('') });
      expect(code).toBe(0);
      return stderr;
    }

    it.each(['gzip', 'snappy', 'lz4', 'zstd'])('are read under %s, on whatever partition', async (codec) => {
      await system.client.define(codec, CASES);
      const records = recordsOf(codec, firstFile(3, { locations: 40 }));
      expect(await kcat(records, codec, 'linger.ms=200')).toMatch(new RegExp(`Produce MessageSet .*, ${codec}\\)`));
      await expectApplied(codec, records);
    });

    it('are read from a batch of 140,000', async () => {
      await system.client.define('vast', CASES);
      const records = [...Array(139_999).fill(report('vast', 'Peru', 10, null)), report('vast', 'Peru', 11, 5)];
      const limits = ['batch.size', 'message.max.bytes'].map((name) => `${name}=50000000`);
      const settings = [
        'batch.num.messages=140000',
        'queue.buffering.max.messages=200000',
        'linger.ms=60000',
        ...limits,
      ];
      expect(await kcat(records, 'zstd', ...settings, 'partitioner=murmur2')).toContain('with 140000 message(s)');
      await expectApplied('vast', records.slice(-1));
    });
  });

  it('are set aside together when their batch would unpack to more than the limit, and block nothing', async () => {
    await system.client.define('bloated', CASES);
    const key = 'bloated/Peru';
    await system.outsider.send([{ key, value: Buffer.alloc(65 * 2 ** 20, ' ') }], CompressionTypes.GZIP);
    const records = [report('bloated', 'Peru', 10, 4)];
    await system.outsider.send(records.map(keyed));
    await expectApplied('bloated', records);
    const reasons = (await system.outsider.read('dead-letters')).map(({ headers }) => headers['epistream-reason']);
    expect(reasons).toContainEqual(expect.stringContaining('cannot be unpacked: it holds over 64 MiB'));
  });

  it('count when their transaction commits, and never when it aborts', async () => {
    const { outsider, client } = system;
    await client.define('deals', CASES);
    const [one, other] = await Promise.all(
      ['one', 'other'].map((id) => outsider.producer({ transactionalId: `${system.namespace}-${id}` })),
    );
    const send = (transaction, day) =>
      transaction.send({ topic: outsider.topic, messages: [keyed(report('deals', 'Peru', day, day))] });

    const [outer, inner] = [await one.transaction(), await other.transaction()];
    await send(outer, 10);
    await send(inner, 11);
    await outsider.send([keyed(report('deals', 'Peru', 12, 12))]);
    await inner.abort();
    await send(outer, 13);
    await outer.abort();
    const kept = await one.transaction();
    await send(kept, 14);
    await kept.commit();
    const expected = [12, 14].map((day) => report('deals', 'Peru', day, day));
    await expectApplied('deals', expected);

    // The log now ends in records that no consumer is handed, and a file has to wait for all of the log.
    const last = await other.transaction();
    await send(last, 15);
    await last.abort();
    expect(await client.define('deals', CASES)).toMatchObject({ status: 'applied', added: 0 });
    await expectApplied('deals', expected);
  });

  it('go to the dead-letter topic with a reason when they are bad, and block nothing', async () => {
    const { outsider, client, daily } = system;
    await client.define('mixed', CASES);
    const earlier = (await outsider.read('dead-letters')).length;
    const good = [10, 11].map((day) => report('mixed', 'Peru', day, day));
    const text = (fields) => ({ value: JSON.stringify({ ...good[0], ...fields }) });
    const control = (fields) => ({
      value: JSON.stringify({ dataset: 'mixed', ...fields }),
      headers: { 'epistream-control': 'marker' },
    });
    const place = { id: 'Peru', country: 'Peru', continent: null, coordinates: null, aggregate: false, attributes: {} };
    const described = (fields) => control({ type: 'location', location: 'Peru', description: { ...place, ...fields } });
    const bad = [
      [{ value: null }, /is empty/],
      [{ value: '{"dataset":' }, /not JSON/],
      [{ value: gzipSync('{}') }, /not JSON/],
      [{ value: 'x'.repeat(3_000_000) }, /not JSON/],
      [{ value: '[1]' }, /not a JSON object/],
      [{ value: `{"dataset":${'['.repeat(100_000)}${']'.repeat(100_000)}}` }, /"dataset" must be text/],
      [text({ dataset: 'No Such' }), /not a dataset id/],
      [text({ location: 7 }), /"location" must be text/],
      [text({ location: ' ' }), /location is empty/],
      [text({ location: 'a\tb' }), /control character/],
      [text({ location: 'x'.repeat(201) }), /longer than 200/],
      [{ value: Buffer.from(text({ location: 'Réunion' }).value, 'latin1') }, /not UTF-8/],
      [text({ date: '2023-02-29' }), /YYYY-MM-DD/],
      [text({ date: '9999-12-31' }), /year 9999 is outside/],
      [text({ date: '1899-12-31' }), /year 1899 is outside/],
      [text({ values: {} }), /"values" must give/],
      [text({ values: { cases: '12' } }), /must be a number/],
      [text({ values: { cases: 1e300 } }), /within/],
      [text({ values: { case: 1 } }), /no metric "case".*cases/],
      [{ value: text({}).value.replace('cases', '__proto__') }, /cannot name a metric/],
      [{ ...control({}), value: 'marker' }, /not JSON/],
      [control({ type: 'reboot' }), /control record is malformed/],
      [control({ type: 'marker', marker: { version: -1, closes: 'step', job: '' } }), /malformed at marker.version/],
      [control({ type: 'marker', marker: { version: 99, closes: 'deletion', job: '' } }), /99 cannot be closed/],
      [control({ type: 'withdrawal', location: 'Peru', metric: 'cases', days: [3e6] }), /malformed at days/],
      [
        control({ type: 'metrics', generated: false, metrics: [{ ...CASES[0], kind: 'other' }] }),
        /malformed at metrics/,
      ],
      [described({ id: 'Chile' }), /malformed at description/],
      [described({ country: 'x'.repeat(2_000_000) }), /malformed at description/],
    ];
    const key = 'mixed/Peru';
    const messages = [keyed(good[0]), ...bad.map(([message]) => ({ key, ...message })), keyed(good[1])];
    const [{ partition, baseOffset }] = await outsider.send(messages, CompressionTypes.GZIP);
    await expectApplied('mixed', good);

    const letters = await outsider.read('dead-letters');
    const found = bad.map((_, i) =>
      letters.find(({ headers }) => headers['epistream-position'] === `${partition}:${Number(baseOffset) + 1 + i}`),
    );
    expect(found.map((letter) => letter?.headers['epistream-reason'])).toEqual(
      bad.map(([, reason]) => expect.stringMatching(reason)),
    );
    expect(
      found.every((letter, i) => letter.key === key && String(bad[i][0].value ?? '').startsWith(letter.value ?? '')),
    ).toBe(true);
    const all = earlier + bad.length;
    expect([letters.length, (await metricsOf(daily)).dead_letters_total]).toEqual([all, all]);
  });

  it('can be sent again from the dead-letter topic, headers and all, once their dataset exists', async () => {
    const { outsider, client } = system;
    const records = [10, 11].map((day) => report('early', 'Peru', day, day));
    await outsider.send(records.map(keyed));
    const letters = async () => (await outsider.read('dead-letters')).filter(({ key }) => key === 'early/Peru');
    await expect.poll(letters).toHaveLength(2);
    await client.define('early', CASES);
    const again = (await letters()).reverse();
    expect(again[0].headers['epistream-reason']).toBe('there is no dataset "early"');
    await outsider.send(again.map(({ key, value, headers }) => ({ key, value, headers })));
    await expectApplied('early', records);
  });
});
