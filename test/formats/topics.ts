import { Topics } from '@epistream/adapters/kafka';
import { WakeSignal, sumOf, untilAvailable } from '@epistream/model';
import { batchesOf } from '../../libs/adapters/src/kafka/kafkajs';
import { FetchedRecords } from '../../libs/adapters/src/kafka/records/fetched-records';
import { silent } from '../support/logger';

const NAMES = ['observations', 'changes'];

function topicsOf(brokers, namespace, partitions) {
  return new Topics(
    { brokers: [brokers], namespace, partitions, replicationFactor: 1, sessionTimeoutMs: 10_000 },
    silent,
  );
}

/** Every record of both topics, in order within each partition. */
export async function readTopics(brokers, namespace) {
  const topics = topicsOf(brokers, namespace, 0);
  const saved = { partitions: (await topics.bounds(topics.observations)).length };
  for (const name of NAMES) {
    const total = sumOf(await topics.bounds(topics[name]), ({ end }) => end);
    const records = (saved[name] = []);
    const all = new WakeSignal();
    const consumer = topics.client.consumer({ groupId: `fixture-${name}`, maxWaitTimeInMs: 100 });
    await consumer.subscribe({ topics: [topics[name]], fromBeginning: true });
    await consumer.run({
      async eachBatch({ batch: { partition, messages } }) {
        for (const { key, value, headers } of new FetchedRecords(batchesOf(messages), 0).list()) {
          const texts = Object.fromEntries([...headers].map(([header, text]) => [header, String(text)]));
          records.push({ partition, key: String(key), value: value.toString('latin1'), headers: texts });
        }
        if (records.length === total) all.notify();
      },
    });
    await all.wait(Infinity);
    await consumer.disconnect();
  }
  await topics.close();
  return saved;
}

/** Into new topics, so that each record gets the offset that it had. */
export async function writeTopics(brokers, namespace, saved) {
  const topics = topicsOf(brokers, namespace, saved.partitions);
  await untilAvailable(() => topics.ensure(), silent, AbortSignal.timeout(60_000));
  for (const name of NAMES) {
    await topics.sender.send(
      topics[name],
      saved[name].map((record) => ({ ...record, value: Buffer.from(record.value, 'latin1') })),
    );
  }
  await topics.close();
}
