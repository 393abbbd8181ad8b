import { Analysis } from '@epistream/analysis';
import { parseDay } from '@epistream/model';
import { expect, it } from 'vitest';
import { generateSurveillance } from '../src';

it.each(['2026-02-04', '2026-05-12', '2027-08-01', '2030-11-14'])(
  'shows every signal when it ends on %s',
  async (today) => {
    const analysis = await Analysis.load([`sample-weekly:${today}`]);
    const { data, meta } = await analysis.query('situation');
    const heading = (direction) => data.filter((row) => row.direction === direction).map(({ area }) => area);
    expect(meta).toMatchObject({ dataset: 'sample-weekly', generated: true, ingestion: 26 });
    expect(parseDay(today) - parseDay(data[0].date)).toBeOneOf([3, 4, 5, 6, 7, 8, 9]);
    expect(heading('rising').length).toBeGreaterThan(2);
    expect(heading('falling').length).toBeGreaterThan(2);
    expect(heading('not reporting')).toEqual(['Peru']);
    const kenya = data.find(({ area }) => area === 'Kenya');
    expect(kenya).toMatchObject({ direction: 'rising', alarm: true });
    expect(kenya.estimate).toBeGreaterThan(kenya.value);
    expect((await analysis.query('alerts', { country: 'Kenya' })).data[0].method).toBe('farrington');
  },
);

it('has the same figures for the same day, and totals that are the sums of the ages', () => {
  const { locations } = generateSurveillance(parseDay('2026-01-01'));
  expect(generateSurveillance(parseDay('2026-01-01')).locations[3]).toEqual(locations[3]);
  const [total, young, adult, old] = [...locations[3].reports.values()].map(({ values }) => values);
  expect(young.map((count, day) => count + adult[day] + old[day])).toEqual(total);
});
