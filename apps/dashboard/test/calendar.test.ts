import { formatDay, parseDay } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { captionOf, fileNameOf } from '../src/figures/caption';
import { seriesLine } from '../src/figures/periods';
import { overlay, seasonsOf } from '../src/figures/seasons';

const row = (date, value = 1, days = 7) => ({ area: 'A', date, value, total: null, days, reporting: 1 });

describe('a line of periods', () => {
  it('breaks where periods are missing, and names the partial ones', () => {
    const rows = [row('2024-01-31', 5, 31), row('2024-02-29', 6, 28), row('2024-05-31', 7, 31)];
    const { points, partial } = seriesLine(rows, 'month');
    expect(points.map(([x, y]) => `${formatDay(x)} ${y}`)).toEqual([
      '2024-01-01 5',
      '2024-02-01 6',
      '2024-03-01 null',
      '2024-05-01 7',
    ]);
    expect(partial.map(formatDay)).toEqual(['2024-02-01']);
  });
});

describe('seasons', () => {
  it('put no week more than four days from its own date, and no two weeks in one place', () => {
    const weeks = Array.from({ length: 52 * 12 }, (_, week) => row(formatDay(parseDay('2012-07-01') + 7 * week)));
    const seasons = seasonsOf(weeks, 7);
    for (const season of seasons) {
      const place = overlay(season, seasons.at(-1), 'week');
      const years = Number(seasons.at(-1).name.slice(0, 4)) - Number(season.name.slice(0, 4));
      const xs = season.rows.map(({ date }) => place(parseDay(date)));
      const own = season.rows.map(({ date }) => `${Number(date.slice(0, 4)) + years}${date.slice(4)}`);
      expect(Math.max(...xs.map((x, i) => Math.abs(x - parseDay(own[i]))))).toBeLessThanOrEqual(4);
      expect(new Set(xs).size).toBe(xs.length);
    }
  });

  it.each([1, 2, 3, 7, 12])('that start in month %i have a place for 29 February', (month) => {
    const [season] = seasonsOf([row('2024-02-29')], month);
    expect(formatDay(overlay(season, season, 'day')(parseDay('2024-02-29')))).toBe('2000-02-29');
  });
});

describe('a download', () => {
  const origin = { id: 'flu', generated: true, firstDate: '2020-01-05' };
  const calls = [{ inForce: { 'as-of': '2024-02-01' } }];
  const figure = { title: 'Cases: ../Köln', subtitle: 'Summed.', strata: 'age 65+', calls, lastDate: '2024-01-28' };

  it('says that it is generated, and what it holds as of when', () => {
    expect(fileNameOf(figure, origin)).toBe(
      'flu-generated_cases-köln-age-65-plus_2020-01-05_2024-01-28_as-of-2024-02-01',
    );
    expect(captionOf(figure, origin)).toMatchObject({
      warning: expect.stringContaining('generated'),
      heading: 'Influenza · 5 Jan 2020 to 28 Jan 2024',
      subtitle: 'Age 65+. Summed.',
      source: expect.stringContaining('as of 1 Feb 2024'),
    });
  });

  it('takes the reader’s title where the dataset has none, but not as its credit', () => {
    const own = { id: 'upload', generated: false, subject: 'Measles' };
    expect(captionOf(figure, own)).toMatchObject({
      heading: 'Measles',
      source: expect.stringContaining('Source: Dataset upload.'),
    });
    expect(captionOf(figure, { ...own, title: 'Mumps' }).heading).toBe('Mumps');
  });

  it('has a name that a file system takes, however long its title', () => {
    const name = fileNameOf({ ...figure, title: '東京'.repeat(200) }, { ...origin, id: 'x'.repeat(64) });
    expect(Buffer.byteLength(`${name}.csv`)).toBeLessThanOrEqual(255);
  });
});
