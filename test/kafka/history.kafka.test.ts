import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GatewayClient } from '@epistream/client';
import { range } from '@epistream/model';
import { expect, it, onTestFinished } from 'vitest';
import { describeWithBackends } from '../support/backends';
import { epistream } from '../support/cli';
import { upload } from '../support/http';
import { leaksIn, LINE_LIST, REFUSED_LINE_LISTS, textsBelow } from '../support/line-list';
import { scratchFolder, startServer } from '../support/serve';
import { vintageFile, vintageIngestions } from '../support/vintage-file';
import { ingestionsOf, until, withRedis } from './support/deployment';
import { sharedDeployment } from './support/suites';

const VINTAGES = 12;

async function historyOf(client, dataset) {
  const answers = [];
  for (const asOf of range(1, VINTAGES + 1)) {
    for (const query of ['daily', 'revisions', 'weekly-stats']) {
      answers.push((await client.query(dataset, query, { 'as-of': asOf })).data);
    }
  }
  return answers;
}

async function textsInRedis(redis, namespace) {
  const texts = [];
  for (const key of await redis.keys(`{${namespace}:*`)) {
    const isTable = (await redis.type(key)) === 'hash';
    texts.push(key, JSON.stringify(await (isTable ? redis.hgetall(key) : redis.get(key))));
  }
  return texts;
}

describeWithBackends("a dataset's history", (backends) => {
  const system = sharedDeployment(backends, { env: { EPISTREAM_LOG_LEVEL: 'debug' } });

  it("holds a line list's counts, and none of its rows, in Kafka, Redis, the logs and the data folder", async () => {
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

  it('loses no vintage and repeats none when the ingestor is killed, and survives a rebuild', async () => {
    const { client, ingestor } = system;
    const body = vintageFile(VINTAGES);
    // The pace leaves time for the kill.
    const accepted = await client.upload({ dataset: 'revised', body, options: { pace: 4, title: 'Revised' } });
    const next = await client.upload({ dataset: 'revised', body });
    await until('some vintages are in', async () => (await client.dataset('revised')).ingestion >= 2);
    await ingestor.kill();
    expect((await client.dataset('revised')).ingestion).toBeLessThan(VINTAGES);
    await ingestor.start();

    expect(await client.applied(accepted)).toMatchObject({ ingestion: VINTAGES });
    expect(await client.applied(next)).toMatchObject({ ingestion: VINTAGES + 1, added: 0, revised: 0 });
    const ingestions = await ingestionsOf(system, 'revised');
    expect(ingestions.slice(0, -1)).toMatchObject(vintageIngestions(VINTAGES));

    const before = await client.inspect({ dataset: 'revised', body });
    await system.emptyRedis();
    await until('the store is rebuilt', async () => (await client.inspect({ dataset: 'revised', body })).extent);
    expect(await system.complete('revised')).toMatchObject({ title: 'Revised' });
    expect(await ingestionsOf(system, 'revised')).toEqual(ingestions);
    expect(await client.inspect({ dataset: 'revised', body })).toEqual(before);
  });

  it('goes from a data folder to Kafka and back, with every answer the same', async () => {
    const [laptop, restored, files] = [scratchFolder(), scratchFolder(), scratchFolder()];
    const [table, there, back] = ['trip.csv', 'there.gz', 'back.gz'].map((name) => join(files, name));
    writeFileSync(table, vintageFile(VINTAGES));
    const first = await startServer({ args: [table], folder: laptop });
    const original = await historyOf(new GatewayClient(first.url), 'trip').finally(first.stop);

    for (const command of [
      ['export', 'trip', '--data', laptop, '--out', there],
      ['import', there, '--server', system.url],
      ['export', 'trip', '--server', system.url, '--out', back],
      ['import', back, '--data', restored],
    ]) {
      expect(await epistream(command)).toMatchObject({ code: 0, stderr: '' });
    }
    const second = await startServer({ folder: restored });
    onTestFinished(second.stop);
    expect(await historyOf(system.client, 'trip')).toEqual(original);
    expect(await historyOf(new GatewayClient(second.url), 'trip')).toEqual(original);
    expect(await ingestionsOf(second, 'trip')).toMatchObject(vintageIngestions(VINTAGES));
  });
});
