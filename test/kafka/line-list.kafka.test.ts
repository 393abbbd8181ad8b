import { expect, it } from 'vitest';
import { describeWithBackends } from '../support/backends';
import { upload } from '../support/http';
import { leaksIn, LINE_LIST, REFUSED_LINE_LISTS, textsBelow } from '../support/line-list';
import { withRedis } from './support/deployment';
import { sharedDeployment } from './support/suites';

async function textsInRedis(redis, namespace) {
  const texts = [];
  for (const key of await redis.keys(`{${namespace}:*`)) {
    const isTable = (await redis.type(key)) === 'hash';
    texts.push(key, JSON.stringify(await (isTable ? redis.hgetall(key) : redis.get(key))));
  }
  return texts;
}

describeWithBackends('a line list', (backends) => {
  const system = sharedDeployment(backends, { env: { EPISTREAM_LOG_LEVEL: 'debug' } });

  it('leaves its counts, and none of its rows, in Kafka, Redis, the logs and the data folder', async () => {
    const answers = [];
    for (const list of [LINE_LIST, ...REFUSED_LINE_LISTS]) answers.push(await upload(system.url, 'people', list));
    expect(answers.map(({ status }) => status)).toEqual([200, 422, 422]);
    await system.complete('people');
    expect((await system.client.query('people', 'trends')).data.map(({ sum }) => sum)).toEqual([30, 30]);

    const topics = ['observations', 'changes', 'dead-letters', 'alerts'];
    const records = await Promise.all(topics.map((topic) => system.outsider.read(topic)));
    const inKafka = records.flat().map((record) => JSON.stringify(record));
    const inRedis = await withRedis(backends.redisUrl, (redis) => textsInRedis(redis, system.namespace));
    expect(inKafka.join()).toContain('Peru');
    expect(inRedis.join()).toContain('Peru');
    expect(leaksIn([...inKafka, ...inRedis, system.logs(), ...answers.map(({ text }) => text)])).toEqual([]);
    await expect.poll(() => leaksIn(textsBelow(system.folder))).toEqual([]);
  });
});
