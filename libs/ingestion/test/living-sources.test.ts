// The sources that are still published, with their addresses changed to those of a publisher on loopback.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { BUILT_IN_SOURCES } from '@epistream/files';
import { summarise } from '@epistream/store';
import { describe, expect, it } from 'vitest';
import { serveOnLoopback } from '../../../test/support/http';
import { describeWithReference, reference } from '../../../test/support/reference';
import { parseSource } from '../src';
import { startQueue } from './queue';

/** Points the source at a publisher that gives what `body` returns, under the file's real name. */
async function publish(name, body) {
  const builtIn = BUILT_IN_SOURCES.find((source) => source.name === name);
  const origin = await serveOnLoopback((_, response) => response.end(body()));
  builtIn.urls = builtIn.urls.map((url) => `${origin}/${basename(url)}`);
  // Nothing may go on to the real publisher.
  expect(parseSource(name).urls).toEqual([expect.stringContaining(origin)]);
  return builtIn;
}

describeWithReference('a living source', () => {
  it.each([
    ['flusight', 'flusight_admissions.csv.gz', { period: 'week', measure: 'count' }],
    ['cdc-covid', 'covidhub_time-series.parquet', { period: 'week', name: 'observation' }],
    ['erviss', 'erviss_rates.csv.gz', { period: 'week', measure: 'rate' }],
    ['rki-flu', 'rki_influenza.tsv.gz', { period: 'week', name: 'Fallzahl' }],
    ['measles', 'jhu_measles.csv', { measure: 'count' }],
    ['who', 'who_covid_weekly.csv.gz', { period: 'week', name: 'cases' }],
  ])('%s loads by name into its own dataset, with its title and credit', async (name, file, metric) => {
    const bytes = readFileSync(reference(`data/living/${file}`));
    const { title, credit } = await publish(name, () => (file.endsWith('.gz') ? gunzipSync(bytes) : bytes));
    const { intake, ingestor, statuses } = await startQueue();
    await intake.upload({ options: { source: name }, body: [], bytes: 0 });
    await expect.poll(() => ingestor.queued, { timeout: 170_000 }).toBe(0);
    const summary = summarise((await statuses()).get(name));
    expect(summary).toMatchObject({ title, credit, complete: true, ingestion: name === 'cdc-covid' ? 84 : 1 });
    expect(summary.metrics[0]).toMatchObject(metric);
  });
});

describe('a followed source', () => {
  const WEEKS = ['2025-W01', '2025-W02', '2025-W03'];
  const table = (header, states, ages, row) =>
    [
      header,
      ...WEEKS.flatMap((week, w) =>
        states.flatMap((state) => ages.map((age, a) => row(week, state, age, 10 + 3 * w + a))),
      ),
      '',
    ].join('\n');
  const plain = (...fields) => fields.join();
  const [STATES, AGES] = [
    ['Bayern', 'Berlin'],
    ['0-14', '15-59'],
  ];

  async function following() {
    const publisher = { file: table('week,state,age,new_cases', STATES, AGES, plain) };
    await publish('rki-flu', () => publisher.file);
    const queue = await startQueue();
    const { round } = queue.follow(['rki-flu']);
    const summary = async () => summarise((await queue.statuses()).get('rki-flu'));
    expect(await round()).toMatchObject({ failures: 0, dataset: 'rki-flu' });
    return { publisher, round, summary };
  }

  it('goes on when its publisher adds a stratum, a place and a column', async () => {
    const { publisher, round, summary } = await following();
    const withDeaths = (...fields) => [...fields, fields[3] % 3].join();
    publisher.file = table('week,state,age,new_cases,new_deaths', [...STATES, 'Hessen'], [...AGES, '60+'], withDeaths);
    expect(await round()).toMatchObject({ failures: 0 });
    expect(await summary()).toMatchObject({
      ingestion: 2,
      locations: 3,
      metrics: [{ name: 'new_cases', cells: 27, strata: [{ values: [...AGES, '60+'] }] }, { name: 'new_deaths' }],
    });
  });

  it.each([
    ['its counts become a rate', table('week,state,age,rate', STATES, AGES, (...fields) => `${fields.join()}.5`)],
    ['its counts become totals', table('week,state,age,cumulative_cases', STATES, AGES, plain)],
    ['its weeks become days', table('date,state,age,new_cases', STATES, AGES, plain).replaceAll('W0', '01-0')],
    ['it turns into a built-in layout', 'Province/State,Country/Region,Lat,Long,1/9/21\n,Chad,1,2,30\n'],
    ['it turns into a web page', '<!doctype html>\n<title>Moved</title>\n'],
  ])('fails, with nothing stored changed, when %s', async (_, file) => {
    const { publisher, round, summary } = await following();
    const { sources, ...before } = await summary();
    publisher.file = file;
    expect(await round()).toMatchObject({ error: expect.any(String), dataset: 'rki-flu' });
    expect(await summary()).toMatchObject(before);
  });
});
