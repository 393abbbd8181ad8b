import { range } from '@epistream/model';
import { expect, it } from 'vitest';
import { describeWithBackends } from '../support/backends';
import { epistream } from '../support/cli';
import { caseList, DISTRICTS, weeklyReport } from '../support/weekly-report';
import { ingestionsOf, until } from './support/deployment';
import { sharedDeployment } from './support/suites';

const WRONG = weeklyReport({
  seed: 2,
  level: 60,
  districts: [...DISTRICTS, 'Faraway'],
  diseases: ['Anthrax', 'Salmonella'],
});
const PLACES = `district,region,population\n${DISTRICTS.map((name) => `${name},Coast,1000\n`).join('')}`;

describeWithBackends('mistakes in a deployment', (backends) => {
  const system = sharedDeployment(backends);
  const totals = async (dataset, options = {}) =>
    (await system.client.query(dataset, 'series', { every: 'all', ...options })).data;

  it('are foreseen, undone and corrected, and all of that outlasts a rebuild and an archive', async () => {
    const { client, ingest } = system;
    await ingest('mended', weeklyReport(), { published: '2022-10-03' });
    const tried = await client.dryRun({ dataset: 'mended', body: WRONG });
    const { added, revised, unchanged, warningCodes } = await ingest('mended', WRONG, {
      title: 'Chlamydia',
      published: '2022-10-04',
    });
    expect(tried).toMatchObject({ added, revised, unchanged, warningCodes, suspect: true });
    await ingest('mended', weeklyReport({ weeks: 41, from: 38 }), { published: '2022-10-10' });
    await client.undo('mended', 2);
    await client.setPlaces('mended', { body: PLACES });
    await ingest('clean', weeklyReport({ weeks: 41 }));
    expect(await totals('mended')).toEqual(await totals('clean'));
    expect(await totals('mended', { 'as-of': '2022-10-10' })).toEqual(await totals('clean'));
    expect((await client.inspect({ body: weeklyReport({ weeks: 42 }) })).fits).toHaveLength(2);

    const schema = await client.schema('mended');
    await client.setSchema('mended', { ...schema, metrics: [{ ...schema.metrics[0], measure: 'level' }] });
    const everything = async (dataset) => [
      (await ingestionsOf(system, dataset)).map((ingestion) => ({ ...ingestion, dataset: undefined })),
      await client.schema(dataset),
      await totals(dataset, { by: 'region', per: 'population' }),
      await totals(dataset, { 'as-of': 2 }),
      await totals(dataset, { 'as-of': '2022-10-10' }),
    ];
    const before = await everything('mended');
    await system.emptyRedis();
    expect((await epistream(['rebuild'], { env: system.env })).code).toBe(0);
    expect(await until('it answers again', () => everything('mended'))).toEqual(before);

    await system.ingestor.ready();
    await client.import({ dataset: 'copy', body: await client.export('mended') });
    await system.complete('copy');
    expect(await everything('copy')).toEqual(before);
    await client.undo('copy');
    expect(await totals('copy')).toEqual(await totals('clean'));
    expect(await system.outsider.read('dead-letters')).toEqual([]);
  });

  it('a line list is read by another date only in place of the stored one', async () => {
    const by = (column, other) => ({ 'count-rows': true, 'date-column': column, ignore: other });
    const list = caseList(range(0, 200));
    await system.ingest('list', list, by('onset_date', 'report_date'));
    await expect(system.ingest('list', list, by('report_date', 'onset_date'))).rejects.toMatchObject({
      note: { code: 'read-another-way' },
    });
    await system.ingest('list', list, { ...by('report_date', 'onset_date'), replace: true });
    expect(await totals('list', { by: 'world' })).toMatchObject([{ value: 200 }]);
  });
});
