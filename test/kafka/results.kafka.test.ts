import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { compareText, PROCESSORS } from '@epistream/model';
import kafkajs from 'kafkajs';
import { expect, it } from 'vitest';
import { casesByInput, referenceCases, referenceRows } from '../exactness/reference-cases';
import { differences } from '../oracle';
import { describeWithBackends } from '../support/backends';
import { describeWithReference, reference } from '../support/reference';
import { ask, ingestionsOf, metricsOf, PARTITIONS, SERVICES } from './support/deployment';
import { csvOf, editions, recordsOf } from './support/files';
import { keyed } from './support/outsider';
import { sharedDeployment } from './support/suites';
import { checkResult, checkTables, ledgerOf } from './support/tables';

const byValue = (a, b) => compareText(a.value, b.value);

describeWithBackends('the services on Kafka and Redis', (backends) => {
  const system = sharedDeployment(backends);
  const [first, second] = editions(2);

  async function published(dataset) {
    const records = await system.outsider.read();
    return records
      .filter(({ key, headers }) => !headers['epistream-control'] && key.startsWith(`${dataset}/`))
      .map(({ partition, key, value }) => ({ partition, key, value }))
      .sort(byValue);
  }
  const asPublished = (records) =>
    records
      .map(keyed)
      .map((record) => ({ partition: system.outsider.homeOf(record.key), ...record }))
      .sort(byValue);

  it('give the batch answer in every table, now and as of before', async () => {
    await system.ingest('tables', first);
    await system.ingest('tables', second);
    const ledger = await ledgerOf(first, second);
    expect(await checkTables(system.client, 'tables', ledger)).toBeGreaterThan(4000);
    expect(await checkTables(system.client, 'tables', ledger, { asOf: 1 })).toBeGreaterThan(4000);
  });

  it('publish one record a location a day, placed as the Java client would, and then only what changes', async () => {
    await system.ingest('public', first);
    const original = recordsOf('public', first);
    expect(await published('public')).toEqual(asPublished(original));
    expect(new Set(asPublished(original).map(({ partition }) => partition)).size).toBe(PARTITIONS);

    const { added, revised } = await system.ingest('public', second);
    const known = new Set(original.map((record) => JSON.stringify(record)));
    const changed = recordsOf('public', second).filter((record) => !known.has(JSON.stringify(record)));
    expect({ added, revised, changed: changed.length }).toEqual({ added: 16, revised: 20, changed: 36 });
    expect(await system.ingest('public', second)).toMatchObject({ added: 0, revised: 0 });
    expect(await published('public')).toEqual(asPublished([...original, ...changed]));
  });

  it('refuse a file that curl -d has stripped, before the ingestor accepts it', async () => {
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const body = csvOf(first).replaceAll('\n', '').repeat(100);
    expect(await ask(system, '/v1/datasets/stripped/ingestions', { method: 'POST', headers, body })).toEqual({
      status: 422,
      text: expect.stringContaining('--data-binary'),
    });
    expect(await system.ingest('stripped', first)).toMatchObject({ ingestion: 1 });
  });

  it('bound the changes, even in a topic that an earlier release made', async () => {
    const resource = { type: kafkajs.ConfigResourceTypes.TOPIC, name: `${system.namespace}.changes` };
    const bound = () =>
      system.outsider.withAdmin(async (admin) => {
        const { resources } = await admin.describeConfigs({
          resources: [{ ...resource, configNames: ['retention.bytes'] }],
        });
        return Number(resources[0].configEntries[0].configValue);
      });
    expect(await bound()).toBe(2 ** 27);
    const configEntries = [{ name: 'retention.bytes', value: '-1' }];
    await system.outsider.withAdmin((admin) => admin.alterConfigs({ resources: [{ ...resource, configEntries }] }));
    await expect.poll(bound).toBe(-1);
    await system.monthly.stop();
    await system.monthly.start();
    await expect.poll(bound).toBe(2 ** 27);
    await system.monthly.ready();
  });

  it('keep the public topic for ever, uncompacted', async () => {
    const configNames = ['cleanup.policy', 'retention.bytes', 'retention.ms'];
    const resources = [{ type: kafkajs.ConfigResourceTypes.TOPIC, name: system.outsider.topic, configNames }];
    const described = await system.outsider.withAdmin((admin) => admin.describeConfigs({ resources }));
    const settings = described.resources[0].configEntries.map((entry) => `${entry.configName}=${entry.configValue}`);
    expect(settings.sort()).toEqual(['cleanup.policy=delete', 'retention.bytes=-1', 'retention.ms=-1']);
  });

  it('each report lag, throughput, dead letters and the age of the data', async () => {
    await system.ingest('measured', first);
    const ageSeconds = (Date.now() - Date.parse((await system.client.dataset('measured')).lastDate)) / 1000;
    for (const name of SERVICES) {
      const metrics = await metricsOf(system[name]);
      for (const processor of PROCESSORS) expect(metrics[`lag_records{processor="${processor}"}`], name).toBe(0);
      expect(metrics['data_age_seconds{dataset="measured"}'] / ageSeconds, name).toBeCloseTo(1, 4);
      expect(metrics.dead_letters_total, name).toBe(0);
      expect(metrics.records_applied_total > 0, name).toBe(PROCESSORS.includes(name));
    }
  });

  it('go on without weekly, whose old answer says it is incomplete until weekly is back', async () => {
    const { client, weekly } = system;
    const ledger = await ledgerOf(first, second);
    await system.ingest('lagging', first);
    expect(await weekly.stop()).toBe(0);
    const accepted = await system.upload('lagging', second);

    const monthly = () => client.query('lagging', 'monthly-means');
    await expect.poll(async () => (await monthly()).meta).toMatchObject({ ingestion: 2, complete: true });
    checkResult(ledger, {}, await monthly());
    const stale = await client.query('lagging', 'weekly-stats');
    const [{ acceptedAt }] = await ingestionsOf(system, stale.meta.dataset);
    expect(stale.meta).toMatchObject({ ingestion: 1, complete: false, receivedThrough: acceptedAt });
    checkResult(ledger, {}, stale);
    expect((await ingestionsOf(system, 'lagging')).map(({ status }) => status)).toEqual(['applied', 'running']);
    // A change for each partition, and again if a rebalance came between.
    expect((await metricsOf(system.gateway))['lag_records{processor="weekly"}']).toBeGreaterThanOrEqual(PARTITIONS);

    await weekly.start();
    await client.applied(accepted);
    await checkTables(client, 'lagging', ledger);
  });

  describeWithReference('given the real Johns Hopkins files', () => {
    const inputs = casesByInput(referenceCases().filter(({ name }) => name.startsWith('core-')));

    it.each(inputs)('give the expected tables of %s', async (source, cases) => {
      const { client } = system;
      const dataset = basename(source, '.csv');
      const body = createReadStream(reference(source));
      await client.applied(await client.upload({ dataset, body, options: { name: basename(source) } }));
      for (const { name, query, options, expected } of cases) {
        const { data } = await client.query(dataset, query, options);
        expect(differences(data, referenceRows(expected)), name).toEqual([]);
      }
    });
  });
});
