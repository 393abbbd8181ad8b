import { join } from 'node:path';
import { PROCESSORS } from '@epistream/model';
import { readIngestorStatus, readReports, Transaction, writeReports } from '@epistream/store';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { describeWithBackends } from '../support/backends';
import { epistream } from '../support/cli';
import { openRedisStore } from '../support/redis';
import { ask, ingestionsOf, metricsOf, SERVICES, until } from './support/deployment';
import { csvOf, editions, recordsOf } from './support/files';
import { keyed } from './support/outsider';
import { sharedDeployment } from './support/suites';
import { checkTables, ledgerOf, MAIN_TABLES } from './support/tables';

describeWithBackends('recovery', (backends) => {
  const system = sharedDeployment(backends);
  const files = editions(6);

  it('applies accepted files, once each, after the ingestor is killed in the middle of the first', async () => {
    const { client, ingestor, daily, outsider } = system;
    // Without daily, a replay cannot get past its first step.
    await daily.stop();
    await system.upload('orphaned', files[0], { pace: '30' });
    const queued = await system.upload('orphaned', files[1]);
    const barriers = async () =>
      (await outsider.read()).filter(
        ({ key, headers }) => key === 'orphaned' && headers['epistream-control'] === 'marker',
      );
    await expect.poll(barriers).toHaveLength(outsider.partitions);
    await ingestor.kill();
    await daily.start();
    await until('part of the first shows', async () => (await client.dataset('orphaned')).cells > 0);
    expect(await client.dataset('orphaned')).toMatchObject({ ingestion: 0, complete: false });

    await ingestor.start();
    await client.applied(queued);
    const ledger = await ledgerOf(files[0], files[1]);
    expect(await ingestionsOf(system, 'orphaned')).toMatchObject([ledger.counts(1), ledger.counts(2)]);
    await checkTables(client, 'orphaned', ledger);
  });

  it('applies files that arrive together in the order of their numbers', async () => {
    const accepted = await Promise.all(files.map((file) => system.upload('crowded', file, { replace: 'true' })));
    await Promise.all(accepted.map((ingestion) => system.client.applied(ingestion)));
    const ledger = await ledgerOf();
    for (let asOf = 1; asOf <= files.length; asOf++) {
      await ledger.ingest(files[accepted.findIndex(({ ingestion }) => ingestion === asOf)], { replace: true });
      await checkTables(system.client, 'crowded', ledger, { asOf, tables: [['daily', {}]] });
    }
    expect(await checkTables(system.client, 'crowded', ledger)).toBeGreaterThan(4000);
  });

  it('keeps a second ingestor with another folder waiting, and applies what the first had left when it is back', async () => {
    const { ingestor, folder } = system;
    await system.ingest('handed-on', files[0]);
    const second = await system.addReplica('ingestor', { EPISTREAM_DATA: join(folder, 'second') });
    const post = () => ask(second, '/v1/datasets/handed-on/ingestions', { method: 'POST', body: csvOf(files[1]) });
    await expect.poll(second.output).toContain('another ingestor');
    expect(await ask(second, '/readyz')).toMatchObject({
      status: 503,
      text: expect.stringContaining('another ingestor'),
    });
    expect((await post()).status).toBe(503);

    // No file is published until daily has read all of the log.
    await system.daily.stop();
    await system.outsider.send([keyed({ ...recordsOf('handed-on', files[0])[0], values: { cases: null } })]);
    expect(await system.upload('handed-on', files[2])).toMatchObject({ ingestion: 2 });
    await ingestor.stop();
    await system.daily.start();
    await second.ready();
    expect(await system.client.applied(JSON.parse((await post()).text))).toMatchObject({ ingestion: 2 });

    expect(await second.stop()).toBe(0);
    await ingestor.start();
    await expect.poll(() => system.complete('handed-on')).toMatchObject({ ingestion: 3 });
    const ledger = await ledgerOf(...files.slice(0, 3));
    for (const asOf of [2, undefined])
      await checkTables(system.client, 'handed-on', ledger, { asOf, tables: MAIN_TABLES });
  });

  it('neither answers from a partition that has gone back, nor takes the cells that it reads again for outside records', async () => {
    const { client, namespace, daily } = system;
    await system.ingest('relived', files[0]);

    // With daily stopped, the state stays as it would be in the middle of reading the first file again.
    await daily.stop();
    const store = await openRedisStore(backends.redisUrl, namespace);
    onTestFinished(() => store.close());
    await until('the ingestor has noted the version', async () => (await readIngestorStatus(store)).versions.relived);
    const transaction = await Transaction.open(store, 'daily:1');
    const relived = await transaction.readJson('datasets', 'relived');
    transaction.putJson('datasets', 'relived', { ...relived, version: 0, received: 9 });
    await transaction.commit(0);
    await expect.poll(() => client.dataset('relived').catch(String)).toMatch('being rebuilt');
    await expect.poll(() => readIngestorStatus(store)).toBeUndefined();
    await store.unchecked.discard('daily:1');
    await daily.start();
    expect(await system.complete('relived')).toMatchObject({ ingestion: 1 });
  });

  it('withdraws a report of a stall that no longer holds, whoever left it', async () => {
    const store = await openRedisStore(backends.redisUrl, system.namespace);
    onTestFinished(() => store.close());
    await until('it is written', () => writeReports(store, 'stalls', [['daily:0', 'was damaged']]).then(() => true));
    await expect.poll(() => readReports(store, 'stalls')).toEqual(new Map());
    await system.ingestor.ready();
  });

  describe('with Redis emptied', () => {
    let ledger;
    const rebuild = () => epistream(['rebuild'], { env: system.env });
    const everything = async () => ({
      datasets: await until('the signals have caught up', async () => {
        const datasets = await system.client.datasets();
        return datasets.every(({ services }) => services.signals === services.daily) && datasets;
      }),
      history: await ingestionsOf(system, 'kept'),
      reborn: await ingestionsOf(system, 'reborn'),
      letters: await system.outsider.read('dead-letters'),
      records: (await system.outsider.read()).length,
    });

    async function expectRestored(before) {
      await until('the gateway answers', async () => (await system.client.datasets()).every((one) => one.complete));
      expect(await everything()).toEqual(before);
      for (const asOf of [undefined, 1, 3]) await checkTables(system.client, 'kept', ledger, { asOf });
      await checkTables(system.client, 'reborn', await ledgerOf(files[3]));
      await expect(system.client.dataset('gone')).rejects.toThrow('there is no dataset "gone"');
    }

    beforeAll(async () => {
      const { client, outsider } = system;
      for (const dataset of ['kept', 'gone', 'reborn']) await system.ingest(dataset, files[0]);
      await system.ingest('kept', 'not,a,layout\n').catch(() => undefined);
      const thinner = { ...files[1], locations: files[1].locations.slice(2) };
      await system.ingest('kept', thinner, { replace: 'true' });
      await Promise.all([client.delete('gone'), client.delete('reborn')]);
      await system.ingest('reborn', files[3]);

      const late = { ...recordsOf('kept', thinner)[5], values: { cases: 1 } };
      const { key, value } = keyed(late);
      const partition = (outsider.homeOf(key) + 1) % outsider.partitions;
      await outsider.send([{ value: 'bad' }, keyed({ ...late, dataset: 'gone' }), { value, partition }]);
      await until('the record is applied', async () => (await client.dataset('kept')).ingestion === 4);

      ledger = await ledgerOf(files[0]);
      await ledger.closeIngestion();
      await ledger.ingest(thinner, { replace: true });
      ledger.report(late.location, 'cases', late.date, 1);
      await ledger.closeIngestion();
    });

    it('the running services and the rebuild command restore all, and set nothing aside again', async () => {
      const before = await everything();
      expect(before.letters).toHaveLength(2);
      await until('the group has noted how far it has read', async () => {
        const { outsider, namespace } = system;
        const [ends, [{ partitions }]] = await outsider.withAdmin((admin) =>
          Promise.all([
            admin.fetchTopicOffsets(outsider.topic),
            admin.fetchOffsets({ groupId: `${namespace}.daily`, topics: [outsider.topic] }),
          ]),
        );
        return partitions.every(
          ({ partition, offset }) => ends.find((end) => end.partition === partition).high === offset,
        );
      });
      await system.emptyRedis();
      const { code, stdout } = await rebuild();
      expect(code).toBe(0);
      expect(stdout).toMatch(/^kept: [\d,]+ cells, up to ingestion 4$/m);
      await expectRestored(before);
    });

    it('the rebuild command restores all with no service running', async () => {
      const before = await everything();
      expect(await Promise.all(SERVICES.map((name) => system[name].stop()))).toEqual(SERVICES.map(() => 0));
      await system.emptyRedis();
      const { code, stdout, stderr } = await rebuild();
      const complaints = stderr.split('\n').filter((line) => line && !line.includes('waiting to try again'));
      expect({ code, complaints }).toEqual({ code: 0, complaints: [] });
      expect(stdout.match(/^[^:]+/gm)).toEqual(before.datasets.map(({ id }) => id));

      // With the processors still stopped, all that shows is the command's work.
      await Promise.all([system.ingestor.start(), system.gateway.start()]);
      await expectRestored(before);
      const metrics = await metricsOf(system.gateway);
      expect(PROCESSORS.map((name) => metrics[`lag_records{processor="${name}"}`])).toEqual(PROCESSORS.map(() => 0));
    });
  });
});
