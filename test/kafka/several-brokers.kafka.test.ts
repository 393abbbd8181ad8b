import { join } from 'node:path';
import { Topics } from '@epistream/adapters/kafka';
import { range } from '@epistream/model';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { missingTools, startKafka, startRedis } from '../../deploy/local';
import { uniqueNamespace } from '../support/backends-start';
import { silent } from '../support/logger';
import { deploy, PARTITIONS, until } from './support/deployment';
import { editions } from './support/files';
import { describeUnlessMissing, suiteFolder } from './support/suites';
import { checkTables, ledgerOf } from './support/tables';

const PROPERTIES = {
  'default.replication.factor': 2,
  'offsets.topic.replication.factor': 2,
  'leader.imbalance.check.interval.seconds': 1,
};

describeUnlessMissing('two brokers', missingTools(), () => {
  const folder = suiteFolder();
  let first, second, redis;

  beforeAll(async () => {
    redis = await startRedis({ folder: join(folder, 'redis') });
    first = await startKafka({ folder: join(folder, 'first'), properties: PROPERTIES });
    second = await startKafka({ folder: join(folder, 'second'), properties: PROPERTIES, joins: first.cluster });
  });
  afterAll(() => Promise.all([first?.kill(), second?.kill(), redis?.kill()]));

  function openTopics(namespace, replicationFactor = 2) {
    const settings = { brokers: [first.brokers], namespace, partitions: PARTITIONS, replicationFactor };
    const topics = new Topics({ ...settings, sessionTimeoutMs: 10_000 }, silent);
    onTestFinished(() => topics.close());
    return topics;
  }

  async function withAdmin(topics, work) {
    const admin = topics.client.admin();
    await admin.connect();
    return work(admin).finally(() => admin.disconnect());
  }

  const partitionsOf = async (topics, topic) =>
    (await withAdmin(topics, (admin) => admin.fetchTopicMetadata({ topics: [topic] }))).topics[0].partitions;

  async function bothLead(topics) {
    for (const topic of [topics.observations, topics.changes]) {
      await until('both brokers lead partitions, and are in step', async () => {
        const partitions = await partitionsOf(topics, topic);
        return (
          new Set(partitions.map(({ leader }) => leader)).size === 2 && partitions.every(({ isr }) => isr.length === 2)
        );
      });
    }
  }

  it('have every record whose send succeeded, when leaders have moved since the last send', async () => {
    const topics = openTopics(uniqueNamespace());
    const topic = topics.observations;
    await until('the topics exist', () => topics.ensure());
    await bothLead(topics);
    const records = range(0, PARTITIONS).map((partition) => ({ partition, key: null, value: 'x' }));
    async function sendToAll() {
      await until('a send succeeds', () => topics.sender.send(topic, records).then(() => true));
      return (await until('the bounds are known', () => topics.bounds(topic))).map(({ end }) => end);
    }

    const before = await sendToAll();
    const partitionAssignment = records.map(({ partition }) => ({ partition, replicas: [1] }));
    await withAdmin(topics, (admin) => admin.alterPartitionReassignments({ topics: [{ topic, partitionAssignment }] }));
    await until('the first leads all', async () =>
      (await partitionsOf(topics, topic)).every(({ leader }) => leader === 1),
    );
    const after = await sendToAll();
    expect(after.map((end, partition) => end > before[partition])).toEqual(Array(PARTITIONS).fill(true));
  });

  it('with a third, take no write that only one of three replicas would have', async () => {
    const properties = { ...PROPERTIES, 'node.id': 3 };
    const third = await startKafka({ folder: join(folder, 'third'), properties, joins: first.cluster });
    onTestFinished(third.kill);
    const topics = openTopics(uniqueNamespace(), 3);
    const send = () => topics.sender.send(topics.observations, [{ partition: 0, key: null, value: 'x' }]);
    await until('the topics exist', () => topics.ensure());
    await expect.poll(() => topics.warnings()).toEqual([]);
    await topics.audit();
    await third.stop();
    await until('a send succeeds with one broker away', () => send().then(() => true));
    await second.stop();
    await expect.poll(() => send().catch(String)).toMatch(/fewer in-sync replicas.*bring the brokers back/);
    await withAdmin(topics, (admin) => admin.deleteTopics({ topics: [topics.observations, topics.changes] }));
    await second.start();
  });

  it('give the batch answer when one stops, returns and is killed, each time during a replay', async () => {
    const system = await deploy({ brokers: first.brokers, redisUrl: redis.url });
    onTestFinished(system.remove);
    const topics = openTopics(system.namespace);
    const files = editions(3);
    const troubles = [() => second.stop(), () => second.start().then(() => bothLead(topics)), () => second.kill()];
    await bothLead(topics);
    for (const [i, trouble] of troubles.entries()) {
      await until('the file is accepted', () => system.upload('cases', files[i], { pace: '20' }));
      await trouble();
      await system.complete('cases');
    }
    expect(await checkTables(system.client, 'cases', await ledgerOf(...files))).toBeGreaterThan(1000);
  });
});
