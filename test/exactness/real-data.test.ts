import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Analysis } from '@epistream/analysis';
import { beforeAll, expect, it } from 'vitest';
import { differences } from '../oracle';
import { describeWithReference, reference } from '../support/reference';
import { scratchFolder } from '../support/serve';
import { KEPT_QUERIES } from './agreement';
import { casesByInput, referenceCases, referenceRows } from './reference-cases';

const FINAL = 'data/jhu/confirmed_global.csv';
const load = (sources, options = {}) => Analysis.load(sources.map(reference), options);
const rowsOf = async (analysis, query, options = {}) => (await analysis.query(query, options)).data;

describeWithReference('the expected tables', () => {
  it.each(casesByInput(referenceCases()))('come from %s', async (_, cases) => {
    const analysis = await load(cases[0].sources, { replace: cases[0].replace });
    for (const { name, query, options, expected } of cases) {
      expect.soft(differences(await rowsOf(analysis, query, options), referenceRows(expected)), name).toEqual([]);
    }
  });
});

describeWithReference('the final Johns Hopkins file', () => {
  let final;
  beforeAll(async () => void (final = await load([FINAL])));

  it('puts all 289 locations on their continents', async () => {
    const found = (await rowsOf(final, 'locations')).map(({ location, continent }) => [location, continent]);
    const expected = referenceRows('expected/continents.csv').map(({ location, continent }) => [location, continent]);
    expect(found).toHaveLength(289);
    expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
  });

  it('gives the known monthly means', async () => {
    const rows = await rowsOf(final, 'monthly-means');
    const meanOf = (area, month) => rows.find((row) => row.area === area && row.month === month).mean;
    expect(meanOf('Afghanistan', '2020-02')).toBe(5 / 29);
    expect(meanOf('France', '2022-01')).toBeCloseTo(296_410.097, 3);
  });

  it('ranks Japan first and India last by slope, though India is second by sum', async () => {
    const bySlope = await rowsOf(final, 'trends');
    expect(bySlope[0]).toMatchObject({ location: 'Japan', slope: expect.closeTo(94.191241, 6) });
    expect(bySlope.at(-1)).toMatchObject({ location: 'India', rank: 289 });
    expect((await rowsOf(final, 'trends', { order: 'sum' }))[1].location).toBe('India');
  });

  it('equals itself less its last column, followed by that day’s report', async () => {
    const shorter = join(scratchFolder(), 'confirmed.csv');
    writeFileSync(shorter, readFileSync(reference(FINAL), 'utf8').replace(/,[^,\r\n]*$/gm, ''));
    const updated = await Analysis.load([shorter, reference('data/jhu/03-09-2023.csv')]);
    expect((await updated.query('trends', { 'as-of': 1 })).meta.lastDate).toBe('2023-03-08');
    for (const [query, options] of [
      ...KEPT_QUERIES.map((name) => [name]),
      ['trends'],
      ['daily', { from: '2023-03-01' }],
    ]) {
      expect(differences(await rowsOf(updated, query, options), await rowsOf(final, query, options)), query).toEqual(
        [],
      );
    }
  });
});

describeWithReference('the next night’s file', () => {
  const [earlier, later] = ['23', '24'].map((day) => `data/jhu/confirmed_global_2020-04-${day}.csv`);

  it('adds 264 cells and revises 39, changes nothing when sent again, and keeps the earlier answers', async () => {
    const [updated, before] = await Promise.all([load([earlier, later, later]), load([earlier])]);
    expect(updated.ingestions.slice(1)).toMatchObject([
      { added: 264, revised: 39, withdrawn: 0 },
      { added: 0, revised: 0, withdrawn: 0, unchanged: updated.dataset.cells },
    ]);
    expect((await rowsOf(updated, 'revisions')).map(({ ingestion }) => ingestion)).toEqual(Array(39).fill(2));
    for (const query of KEPT_QUERIES) {
      expect(await rowsOf(updated, query, { 'as-of': 1 })).toEqual(await rowsOf(before, query));
      expect(await rowsOf(updated, query, { 'as-of': 2 })).toEqual(await rowsOf(updated, query));
    }
  });
});
