import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatDay, parseDay, range } from '@epistream/model';
import { QUERIES } from '@epistream/queries';
import { afterAll, describe, expect, it } from 'vitest';
import { Analysis } from '../src';

const folder = mkdtempSync(join(tmpdir(), 'epistream-lone-file-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Three countries over New Year, with gaps, a late start and a negative figure. */
function fileOf(name, step, isCumulative) {
  const rows = ['Peru', 'Chile', 'Kenya'].flatMap((country, c) => {
    let total = 0;
    return range(3 * c, 70).flatMap((i) => {
      const count = i === 40 ? -5 : 20 + ((i * i * (c + 3)) % 47) + c * i;
      const date = formatDay(parseDay('2020-11-15') + step * i);
      return i % 13 === 12 ? [] : `${country},${date},${isCumulative ? (total += count) : count},${1e6 * (c + 1)}`;
    });
  });
  const path = join(folder, `${name}.csv`);
  writeFileSync(path, ['country,date,cases,population', ...rows].join('\n'));
  return path;
}

const NEEDED = { compare: { x: 'population', y: 'cases' }, rt: { interval: '4:2' } };

const outcomeOf = (analysis, name, options) =>
  analysis.query(name, { ...NEEDED[name], ...options }).then(
    ({ data, meta }) => ({ data, notes: meta.notes, lastDate: meta.lastDate }),
    (error) => error.message,
  );

describe.each([
  ['daily totals', fileOf('totals', 1, true), { cumulative: 'cases' }],
  ['daily counts', fileOf('counts', 1, false), { count: 'cases' }],
  ['weekly counts', fileOf('weeks', 7, false), { count: 'cases' }],
])('a lone file of %s', (_, path, flags) => {
  it('is described and answers every query as it does once it is stored, however often it is asked', async () => {
    const options = { dataset: 'test', reading: { 'location-column': 'country', 'date-column': 'date', ...flags } };
    const lone = await Analysis.load([path], options);
    // The second copy changes nothing, but two files are stored.
    const stored = await Analysis.load([path, path], options);
    const asOf = { 'as-of': '1' };

    const withoutTimes = ({ updatedAt, acceptedAt, ...rest }) => rest;
    expect(withoutTimes(lone.dataset)).toEqual(withoutTimes(await stored.describe(asOf)));
    expect(withoutTimes(lone.ingestions[0])).toEqual(withoutTimes(stored.ingestions[0]));
    for (const { name } of [...QUERIES, ...QUERIES]) {
      expect(await outcomeOf(lone, name, {}), name).toEqual(await outcomeOf(stored, name, asOf));
    }
    expect((await lone.query('monthly-means')).data.length).toBeGreaterThan(6);
  });
});
