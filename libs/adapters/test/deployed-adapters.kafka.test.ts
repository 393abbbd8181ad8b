import { changeSink, KafkaLog, ObservationIntake, ProcessorConsumer, Topics } from '@epistream/adapters/kafka';
import { untilAvailable } from '@epistream/model';
import { DailyProcessor } from '@epistream/processors';
import { afterAll, beforeAll } from 'vitest';
import { describeWithBackends, uniqueNamespace } from '../../../test/support/backends';
import { silent } from '../../../test/support/logger';
import { openRedisStore, openUncheckedRedis } from '../../../test/support/redis';
import { damageContract } from './damage-contract';
import { logContract } from './log-contract';
import { storeContract } from './store-contract';

describeWithBackends('the Redis store', ({ redisUrl }) =>
  storeContract(() => openUncheckedRedis(redisUrl, uniqueNamespace())),
);

describeWithBackends('the Redis store with checksums', ({ redisUrl }) => {
  const open = () => openRedisStore(redisUrl, uniqueNamespace());
  storeContract(open);
  damageContract(open);
});

describeWithBackends('the Kafka log', ({ brokers, redisUrl }) => {
  const namespace = uniqueNamespace();
  const stop = new AbortController();
  let topics, store, log, consuming;

  beforeAll(async () => {
    const settings = { brokers: [brokers], namespace, partitions: 3, replicationFactor: 1, sessionTimeoutMs: 10_000 };
    topics = new Topics(settings, silent);
    store = await openRedisStore(redisUrl, namespace);
    const partitions = await untilAvailable(() => topics.ensure(), silent, stop.signal);
    log = new KafkaLog(topics, store, partitions);
    const intake = new ObservationIntake(topics, partitions, { deadLetters() {}, forwarded() {} });
    const processor = new DailyProcessor(partitions, changeSink(topics));
    consuming = new ProcessorConsumer({ topics, store, intake, processor, logger: silent, onApplied() {} }).run(
      stop.signal,
    );
  });
  afterAll(async () => {
    stop.abort();
    await consuming;
    await Promise.all([topics.close(), store.close()]);
  });

  logContract(() => ({ log, store }));
});
