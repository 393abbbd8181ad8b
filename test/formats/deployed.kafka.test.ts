import { range } from '@epistream/model';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startServices } from '../../deploy/local';
import { describeWithBackends, uniqueNamespace } from '../support/backends';
import { upload } from '../support/http';
import { openUncheckedRedis } from '../support/redis';
import { scratchFolder } from '../support/serve';
import { answersLike, fixturesOf } from './fixture';
import { migrationContract } from './migration-contract';
import { writeTopics } from './topics';

describeWithBackends('stored formats on Kafka and Redis', ({ brokers, redisUrl }) => {
  async function restoreKeys(fixture) {
    const namespace = uniqueNamespace();
    const redis = new Redis(redisUrl);
    onTestFinished(() => redis.disconnect());
    for (const [name, value] of Object.entries(fixture.keys)) {
      const key = name.replace('{epistream:', `{${namespace}:`);
      if (typeof value === 'string') await redis.set(key, value);
      else
        await redis.hset(
          key,
          Object.entries(value).flatMap(([field, base64]) => [field, Buffer.from(base64, 'base64')]),
        );
    }
    return { namespace, redis };
  }

  describe('a migration on Redis', () => {
    migrationContract(async (connections) => {
      const { namespace } = await restoreKeys(fixturesOf('deployed')[0][1]);
      return Promise.all(range(0, connections).map(() => openUncheckedRedis(redisUrl, namespace)));
    });
  });

  it.each(fixturesOf('deployed'))('opens %s whole, goes on, and rebuilds from its log', async (_, fixture) => {
    const { namespace, redis } = await restoreKeys(fixture);
    await writeTopics(brokers, namespace, fixture.topics);

    const { url, stop } = await startServices({ brokers, redisUrl, namespace, folder: scratchFolder() });
    onTestFinished(stop);
    expect(await answersLike(url, fixture.answers)).toMatchObject(fixture.answers);
    await upload(url, 'kept', fixture.next);
    const answersAfter = () => answersLike(url, fixture.answersAfter);
    expect(await answersAfter()).toMatchObject(fixture.answersAfter);

    await redis.del(await redis.keys(`{${namespace}:*`));
    await expect.poll(() => redis.hexists(`{${namespace}:ingestor}:board`, 'board')).toBe(1);
    await expect.poll(answersAfter).toMatchObject(fixture.answersAfter);
  });
});
