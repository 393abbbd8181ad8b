// The consumer against a real broker, with processors made to tread on the known traps of kafkajs and Nest.
import 'reflect-metadata';
import { createHook } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { KafkaLog, ObservationIntake, PartitionFeed, ProcessorConsumer, Topics } from '@epistream/adapters/kafka';
import { pause, range, UnavailableError, untilAvailable } from '@epistream/model';
import { DailyProcessor } from '@epistream/processors';
import {
  BackendsModule,
  BatchTransport,
  ProcessorController,
  readSettings,
  runApplication,
  Stage,
} from '@epistream/service';
import { Transaction } from '@epistream/store';
import { Module } from '@nestjs/common';
import kafkajs from 'kafkajs';
import { expect, it, onTestFinished } from 'vitest';
import { describeWithBackends, uniqueNamespace } from '../support/backends';
import { silent } from '../support/logger';
import { openRedisStore } from '../support/redis';
import { until } from './support/deployment';
import { keyed, Outsider } from './support/outsider';

const SESSION_MS = 1500;
/** For a test that must not lose its place in the group when the machine stalls for a second or two. */
const STEADY_SESSION_MS = 5000;
const SCOPE = 'daily:0';

const faultOf = (consumer) =>
  Promise.resolve()
    .then(() => consumer.assertReady())
    .catch(String);

describeWithBackends('a consumer', ({ brokers, redisUrl }) => {
  const settingsOf = (namespace, sessionTimeoutMs = SESSION_MS) => ({
    brokers: [brokers],
    namespace,
    partitions: 1,
    replicationFactor: 1,
    sessionTimeoutMs,
  });
  const ensure = (topics) => untilAvailable(() => topics.ensure(), silent, AbortSignal.timeout(60_000));

  /** One partition with `count` records, whose messages are their offsets. */
  async function given(count, sessionTimeoutMs = SESSION_MS) {
    const namespace = uniqueNamespace();
    const topics = new Topics(settingsOf(namespace, sessionTimeoutMs), silent);
    const store = await openRedisStore(redisUrl, namespace);
    const outsider = new Outsider(brokers, namespace, 1);
    const stop = new AbortController();
    const runs = [];
    onTestFinished(async () => {
      stop.abort();
      await Promise.allSettled(runs);
      await Promise.all([topics.close(), store.close(), outsider.close()]);
    });
    await ensure(topics);
    const send = (messages) => until('the topic takes records', () => outsider.send(messages));
    if (count > 0) await send(Array(count).fill({ value: 'x' }));

    const read = async ({ partition, records, end }) => {
      return { partition, end, entries: records.list().map(({ offset }) => ({ message: offset, offset })) };
    };
    const intake = { topic: topics.observations, read };
    const parts = { topics, store, intake, logger: silent, onApplied() {} };
    const run = (consumer) => (runs[runs.length] = consumer.run(stop.signal));
    const stored = async () => (await Transaction.open(store, SCOPE)).offset;
    return { ...parts, parts, outsider, send, run, stored };
  }

  /** Notes the messages that it has stored, after calling `before` with each batch. */
  function recorder(before = async () => undefined) {
    const taken = [];
    async function process(transaction, { entries, end }) {
      await before();
      await transaction.commit(end);
      taken.push(...entries.map(({ message }) => message));
    }
    return { name: 'daily', taken, process, recover: async () => undefined };
  }

  /** The processor as a Nest application, which runs as a consumer does. */
  function throughNest({ topics, intake }, processor) {
    class Root {}
    class Given extends Stage {
      create = () => ({ processor, intake });
    }
    const stage = { provide: Stage, useClass: Given };
    Module({ imports: [BackendsModule], controllers: [ProcessorController], providers: [BatchTransport, stage] })(Root);
    const settings = readSettings({
      EPISTREAM_KAFKA_BROKERS: brokers,
      EPISTREAM_REDIS_URL: redisUrl,
      EPISTREAM_NAMESPACE: topics.settings.namespace,
    });
    return { run: (signal) => runApplication(Root, { settings, logger: silent, signal }, { http: false }) };
  }

  it('finds its topics when several services create them at once', async () => {
    const settings = { ...settingsOf(uniqueNamespace()), partitions: 3 };
    const rivals = range(0, 4).map(() => new Topics(settings, silent));
    onTestFinished(() => Promise.all(rivals.map((topics) => topics.close())));
    expect(await Promise.all(rivals.map(ensure))).toEqual([3, 3, 3, 3]);
  });

  it("goes on from the store's offset, whether that is ahead of the group's or behind it", async () => {
    const { parts, store, topics, run } = await given(10);
    await (await Transaction.open(store, SCOPE)).commit(6);
    const processor = recorder();
    run(new ProcessorConsumer({ ...parts, processor }));
    await expect.poll(async () => (await topics.groupOffsets('daily', topics.observations)).get(0)).toBe(10);
    await (await Transaction.open(store, SCOPE)).commit(3);
    await expect.poll(() => processor.taken).toEqual([...range(6, 10), ...range(3, 10)]);
  });

  it('hands Nest whole batches, and hands one over again when its handler meets an outage', async () => {
    const { parts, run } = await given(50);
    let calls = 0;
    const processor = recorder(async () => {
      if (++calls < 3) throw new UnavailableError('not now');
    });
    run(throughNest(parts, processor));
    await expect.poll(() => processor.taken).toEqual(range(0, 50));
    expect(calls).toBe(3);
  });

  it.each([TypeError, Error])('fails with the %o of a handler, rather than stall or skip the batch', async (kind) => {
    const { parts, run, stored } = await given(5);
    const bug = new kind('a bug');
    const processor = recorder(() => Promise.reject(bug));
    await expect(run(throughNest(parts, processor))).rejects.toBe(bug);
    expect(await stored()).toBe(0);
  });

  it('keeps its place in the group through a batch that outlasts the session', async () => {
    const { parts, outsider, topics, run, stored } = await given(5, STEADY_SESSION_MS);
    const members = async () =>
      (await outsider.withAdmin((admin) => admin.describeGroups([topics.groupOf('daily')]))).groups[0].members.length;
    const counts = [];
    const slow = recorder(async () => {
      await pause(1.5 * STEADY_SESSION_MS);
      counts.push(await members());
    });
    run(new ProcessorConsumer({ ...parts, processor: slow }));
    await expect.poll(stored).toBe(5);
    expect(counts).toEqual([1]);
  });

  it('is not ready while the broker refuses to let it join', async () => {
    const { parts, topics, run } = await given(0);
    const refused = new Topics({ ...topics.settings, sessionTimeoutMs: 100_000_000 }, silent);
    const consumer = new ProcessorConsumer({ ...parts, topics: refused, processor: recorder() });
    run(consumer);
    await expect.poll(() => faultOf(consumer)).toMatch(/session timeout/);
    expect(consumer.assignedPartitions).toBe(0);
  });

  it('sets no timer going for a request queue that is empty', async () => {
    const { topics } = await given(0);
    const stacks = [];
    const hook = createHook({ init: (_id, type) => type === 'Timeout' && stacks.push(new Error().stack) }).enable();
    onTestFinished(() => void hook.disable());
    await topics.probe();
    await pause(1);
    expect(stacks.length).toBeGreaterThan(0);
    expect(stacks.filter((stack) => stack.includes('scheduleCheckPendingRequests'))).toEqual([]);
  });

  it('still times out a request that gets no answer', async () => {
    const mute = createServer().listen(0, '127.0.0.1');
    await once(mute, 'listening');
    onTestFinished(() => void mute.close());
    const options = {
      connectionTimeout: 3000,
      requestTimeout: 100,
      retry: { retries: 0 },
      logLevel: kafkajs.logLevel.NOTHING,
    };
    const admin = new kafkajs.Kafka({ brokers: [`127.0.0.1:${mute.address().port}`], ...options }).admin();
    await expect(admin.connect()).rejects.toThrow('timed out');
    await admin.disconnect();
  });

  it('sets a record aside once however often its batch fails, and never on the word of lost state', async () => {
    const { parts, topics, store, send, run, stored } = await given(0);
    const report = keyed({ dataset: 'none', location: 'Peru', date: '2024-01-01', values: { cases: 1 } });
    await send([{ value: 'no JSON' }, report]);
    const daily = new DailyProcessor(1, async () => undefined);
    const counts = [];
    let letters = 0;
    async function process(transaction, batch) {
      const rival = await Transaction.open(store, SCOPE);
      rival.putJson('rival', 'rival', 1);
      if (counts.length < 2) await rival.commit();
      await daily.process(transaction, batch).finally(() => counts.push(letters));
    }
    const intake = new ObservationIntake(topics, 1, { deadLetters: (count) => (letters += count), forwarded() {} });
    run(new ProcessorConsumer({ ...parts, intake, processor: { ...recorder(), process } }));
    await expect.poll(stored).toBe(2);
    expect(await topics.bounds(topics.deadLetters)).toEqual([{ start: 0, end: 2 }]);
    expect(counts).toEqual([1, 1, 2]);
  });

  it('is not waited for beyond the end of a topic that has been made anew', async () => {
    const { topics, store, outsider } = await given(0);
    const log = new KafkaLog(topics, store, 1);
    const signal = AbortSignal.timeout(60_000);
    const message = { type: 'metrics', dataset: 'any', metrics: [], generated: false };
    await until('the topic takes records', () => log.append([{ partition: 0, message }]).then(() => true));
    await (await Transaction.open(store, SCOPE)).commit(100);
    await log.settleOwn(signal);

    await outsider.deleteTopics();
    await (await Transaction.open(store, SCOPE)).commit(0);
    const isEmpty = async () => (await topics.ensure()) && (await topics.bounds(topics.observations))[0].end === 0;
    await until('the topic is new', isEmpty);
    await expect(untilAvailable(() => log.settle(signal), silent, signal)).resolves.toBeUndefined();
  });

  it('is not waited for in silence when the log has lost records that it had acknowledged', async () => {
    const { topics, store, outsider } = await given(0);
    const log = new KafkaLog(topics, store, 1);
    const message = { type: 'metrics', dataset: 'any', metrics: [], generated: false };
    await until('the topic takes records', () => log.append([{ partition: 0, message }]).then(() => true));
    await outsider.deleteTopics();
    const isEmpty = async () => (await topics.ensure()) && (await topics.bounds(topics.observations))[0].end === 0;
    await until('the topic is new', isEmpty);
    await expect(log.settleOwn(AbortSignal.timeout(60_000))).rejects.toThrow('had just acknowledged');
  });

  it('waits, and says why, when the store and the log do not belong together', async () => {
    const [ahead, cut] = await Promise.all([given(5), given(5)]);
    await (await Transaction.open(ahead.store, SCOPE)).commit(9);
    const partitions = [{ partition: 0, offset: '3' }];
    const { topic } = cut.outsider;
    await cut.outsider.withAdmin((admin) =>
      admin.fetchTopicOffsets(topic).then(() => admin.deleteTopicRecords({ topic, partitions })),
    );
    const processor = recorder();
    const unchecked = new PartitionFeed({ ...ahead.parts, processor }, 0, () => undefined);
    await expect(unchecked.apply(0, 5, [])).rejects.toThrow(/is not the log that Redis was built from/);
    const lacking = new PartitionFeed({ ...cut.parts, processor }, 0, () => undefined);
    await expect(lacking.check()).rejects.toThrow(/has lost records/);
    for (const [{ parts, run }, cause] of [
      [ahead, /is not the log that Redis was built from/],
      [cut, /has lost records at offset 0/],
    ]) {
      const consumer = new ProcessorConsumer({ ...parts, processor });
      run(consumer);
      await expect.poll(() => faultOf(consumer)).toMatch(cause);
    }
    expect(processor.taken).toEqual([]);
  });
});
