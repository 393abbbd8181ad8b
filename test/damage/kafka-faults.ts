import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { range } from '@epistream/model';
import kafkajs from 'kafkajs';
import { ask, metricsOf, until } from '../kafka/support/deployment';
import { csvOf, firstFile, recordsOf } from '../kafka/support/files';
import { keyed } from '../kafka/support/outsider';
import { epistream } from '../support/cli';
import { getJson, upload } from '../support/http';
import { flipBit } from './bytes';
import { type DeployedScene, PARTITIONS } from './deployed-scene';
import { DATASET, eventually } from './judge';

const FOR_EVER = { 'retention.ms': -1 };
const LOST = /has lost records at offset|is damaged/;
const entriesOf = (settings) => Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));

function configure({ outsider }: DeployedScene, settings) {
  const resource = { type: kafkajs.ConfigResourceTypes.TOPIC, name: outsider.topic };
  const resources = [{ ...resource, configEntries: entriesOf({ ...FOR_EVER, ...settings }) }];
  return outsider.withAdmin((admin) => admin.alterConfigs({ resources }));
}

/** A deleted topic's name is not free at once. */
function create({ outsider, namespace }: DeployedScene, name: string, settings = {}) {
  const configEntries = entriesOf({ ...FOR_EVER, ...settings });
  const topics = [{ topic: `${namespace}.${name}`, numPartitions: PARTITIONS, configEntries }];
  return until(`${name} is created`, () =>
    outsider.withAdmin((admin) => admin.createTopics({ topics, waitForLeaders: false })),
  );
}

function remove({ outsider, namespace }: DeployedScene, name: string) {
  return outsider.withAdmin((admin) => admin.deleteTopics({ topics: [`${namespace}.${name}`] }));
}

async function sendOutside({ outsider }: DeployedScene, messages) {
  await until('the topic takes records', () => outsider.send(messages));
}

/** A bit of a segment: in the records of some batch, or in the offset, length or format that its checksum leaves out. */
function bitIn(scene: DeployedScene, path: string, part: 'records' | 'header'): number {
  const bytes = readFileSync(path);
  const batches = [];
  for (let at = 0; at < bytes.length; at = batches.at(-1).end)
    batches.push({ at, end: at + 12 + bytes.readInt32BE(at + 8) });
  const { at, end } = scene.pick(batches);
  const byte = part === 'records' ? scene.pick(range(at + 17, end)) : at + scene.pick([5, 6, 7, 9, 10, 11, 16]);
  return 8 * byte + scene.pick(range(0, 8));
}

function flippingTheLog(part: 'records' | 'header') {
  return async (scene: DeployedScene) => {
    scene.judge.cause = LOST;
    await scene.fill();
    const path = scene.segmentOf('observations');
    const bit = bitIn(scene, path, part);
    scene.lines.push(`flipping bit ${bit} of ${statSync(path).size} bytes`);
    flipBit(path, bit);
    await scene.call('flushall');
    await scene.refuses({ reads: true });
    flipBit(path, bit);
    await scene.recovers();
  };
}

/** These kill the broker. */
export const CRASH_FAULTS: Record<string, (scene: DeployedScene) => Promise<void>> = {
  async "a partition cut short by Kafka's recovery"(scene) {
    const { judge, files } = scene;
    judge.cause = /is not the log that Redis was built from|was cut short|is damaged/;
    const send = (dataset, file) => upload(judge.server.url, dataset, csvOf(file));
    let path, whole;
    await scene.fill(async () => {
      assert.equal((await send('older', files[0])).status, 200);
      path = scene.segmentOf('observations');
      whole = statSync(path).size;
    });
    await judge.ingest(files[2]);
    await send('younger', files[0]);
    // The broker drops the batch that fails its checksum and all that follow: two ingestions, and all of the younger.
    flipBit(path, 8 * (whole + 30));
    await scene.kafka.crash();
    assert.equal(statSync(path).size, whole);
    await scene.refuses();
    assert.ok(await judge.ask(), 'what Redis holds can still be read');

    const { stderr } = await scene.command('rebuild', '--clear');
    assert.match(stderr, /lost part of ingestions 2 to 3 of cases, which answers as of ingestion 1/);
    assert.match(stderr, /lost part of ingestion 1 of younger/);
    await until('the other dataset takes a file', async () => (await send('older', files[1])).status === 200);
    const size = statSync(path).size;
    assert.equal(await scene.turnsAway(files[2]), false);
    assert.match((await getJson(`${judge.server.url}/v1/datasets/younger/trends`)).detail, /was cut short/);
    const { meta } = await judge.server.client.query(DATASET, 'trends');
    assert.deepEqual([meta.ingestion, meta.complete, meta.noteCodes[0].code], [1, false, 'ingestions-lost']);
    await scene.doctorFinds(/was cut short/);
    assert.equal(statSync(path).size, size, 'nothing is written to the log meanwhile');
    await judge.goBackTo(files[0]);
  },
};

export const KAFKA_FAULTS: Record<string, (scene: DeployedScene) => Promise<void>> = {
  "a flipped bit in a batch's records": flippingTheLog('records'),
  "a flipped bit in a batch's header": flippingTheLog('header'),

  async 'a flipped bit in the changes'(scene) {
    await scene.fill(() => scene.judge.untilRight());
    const path = scene.segmentOf('changes');
    flipBit(path, bitIn(scene, path, scene.pick(['records', 'header'])));
    await scene.call('del', ...(await scene.call('keys', '*ly:*')).filter((key) => !key.includes(':daily:')));
    await scene.recovers();
  },

  async 'the changes deleted'(scene) {
    await scene.fill();
    await remove(scene, 'changes');
    await scene.recovers();
  },

  async 'the log made anew, and longer'(scene) {
    const { judge } = scene;
    judge.cause = /is not the log that Redis was built from|observations is gone/;
    await scene.fill();
    const isStopped = scene.random() < 0.5;
    if (isStopped) await scene.stop();
    await remove(scene, 'observations');
    await create(scene, 'observations');
    await sendOutside(scene, recordsOf(DATASET, firstFile(99, { days: 200 })).map(keyed));
    if (isStopped) await scene.start();
    judge.cause = /is not the log that Redis was built from/;
    await scene.refuses();

    // The old changes are still there, with the version numbers that the new files will get.
    await scene.stop();
    const { code, stderr } = await epistream(['rebuild', '--clear'], { env: scene.env });
    assert.equal(code, 0, stderr);
    await scene.start();
    judge.forget();
    await judge.ingest(firstFile(98));
    await judge.untilRight();
  },

  async 'the log set to lose records'(scene) {
    scene.judge.cause = /is set to lose records/;
    await scene.fill();
    const settings = [{ 'cleanup.policy': 'compact' }, { 'retention.ms': 604_800_000 }, { 'retention.bytes': 1e9 }];
    await configure(scene, scene.pick(settings));
    await scene.refuses();
    // Each service reads the settings in its own time.
    const ingestor = { url: scene.env.EPISTREAM_INGESTOR_URL };
    await until('the ingestor knows', async () =>
      (await ask(ingestor, '/readyz')).text.includes(`"detail":"${scene.outsider.topic}`),
    );
    const isQueued = await scene.turnsAway(scene.files[2]);
    await configure(scene, {});
    await scene.recovers(isQueued ? null : undefined);
  },

  async 'the log compacted'(scene) {
    scene.judge.cause = LOST;
    await scene.fill();
    await scene.stop();
    const path = scene.segmentOf('observations');
    const size = statSync(path).size;
    await configure(scene, { 'cleanup.policy': 'compact', 'segment.ms': 1, 'min.cleanable.dirty.ratio': 0 });
    await eventually(
      () => 'the broker has compacted the topic',
      async () => {
        // A segment is closed only by a later record.
        await sendOutside(
          scene,
          range(0, PARTITIONS).map((partition) => ({ partition, key: 'k', value: 'no JSON' })),
        );
        return statSync(path, { throwIfNoEntry: false })?.size < size / 2;
      },
    );
    await configure(scene, {});
    const refusal = await epistream(['rebuild', '--clear'], { env: scene.env });
    assert.deepEqual([refusal.code, LOST.test(refusal.stderr)], [1, true], refusal.stderr);
    assert.ok(await scene.judge.ask(), 'the only copy is still there');
    await scene.call('flushall');
    await scene.start();
    await scene.refuses({ reads: true });
  },

  async 'the start of the log deleted'(scene) {
    scene.judge.cause = LOST;
    await scene.fill();
    const { outsider } = scene;
    const partitions = [{ partition: scene.pick([0, 1]), offset: String(scene.pick(range(1, 50))) }];
    await outsider.withAdmin(async (admin) => {
      await admin.fetchTopicOffsets(outsider.topic);
      await admin.deleteTopicRecords({ topic: outsider.topic, partitions });
    });
    await scene.refuses();
    assert.ok(await scene.judge.ask(), 'what Redis holds can still be read');
    await scene.call('flushall');
    await scene.refuses({ reads: true });
  },

  async 'partitions added, and Redis emptied'(scene) {
    await scene.fill();
    await scene.stop();
    const names = scene.pick([['observations'], ['observations', 'changes']]);
    const topicPartitions = names.map((name) => ({ topic: `${scene.namespace}.${name}`, count: PARTITIONS + 3 }));
    await scene.outsider.withAdmin((admin) => admin.createPartitions({ topicPartitions }));
    await scene.call('flushall');
    await scene.start();
    await scene.recovers();
    await scene.doctorFinds(/only the first 2 partitions/, 'warning');
  },

  async 'topics that take only small batches'(scene) {
    const limit = { 'max.message.bytes': scene.pick([2000, 5000]) };
    for (const name of ['observations', 'changes']) await create(scene, name, limit);
    await scene.fill();
    await scene.doctorFinds(/takes only small batches/, 'warning');
    await scene.recovers();
  },

  async 'more replicas than brokers'(scene) {
    scene.judge.cause = /only 1 broker\(s\) are registered.*lower EPISTREAM_REPLICATION_FACTOR/;
    scene.env.EPISTREAM_REPLICATION_FACTOR = String(scene.pick([2, 3]));
    await scene.start();
    await scene.refuses();
    await scene.turnsAway(scene.files[0]);
    await scene.stop();
    scene.env.EPISTREAM_REPLICATION_FACTOR = '1';
    await scene.fill();
    await scene.recovers();
  },

  async "another producer's open transaction"(scene) {
    const { outsider, judge } = scene;
    judge.cause = /another producer's open transaction/;
    await scene.fill();
    const producer = await outsider.producer({ transactionalId: scene.namespace, transactionTimeout: 600_000 });
    const transaction = await producer.transaction();
    const [record] = recordsOf(DATASET, scene.files[0]);
    await transaction.send({ topic: outsider.topic, messages: [keyed({ ...record, values: { cases: 1e6 } })] });
    assert.ok(await scene.turnsAway(scene.files[2]), 'the file waits in the queue');
    await scene.refuses();
    let metrics;
    await eventually(
      () => `three alerts can tell: ${JSON.stringify(metrics)}`,
      async () => {
        metrics = await metricsOf({ url: scene.env.EPISTREAM_INGESTOR_URL });
        const age = metrics[`unapplied_age_seconds{dataset="${DATASET}"}`];
        return metrics.ready === 0 && metrics['lag_records{processor="daily"}'] > 0 && age > 0;
      },
    );
    await transaction.abort();
    await scene.recovers(null);
  },
};
