import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Analysis } from '@epistream/analysis';
import { formatDay, parseDay, range } from '@epistream/model';
import { parquetReadObjects } from 'hyparquet';
import { afterAll, describe, expect, it } from 'vitest';
import { Counts } from '../../signals/test/simulation';
import { renderParquet } from '../src';

const folder = mkdtempSync(join(tmpdir(), 'watch-'));
afterAll(() => rmSync(folder, { recursive: true }));

const LAST = parseDay('2025-12-14');
const DISTRICTS = ['Ashby', 'Brill', 'Corfe', 'Deal', 'Eyam', 'Frome'];
const weekOf = (back) => formatDay(LAST - 7 * back);
const backwards = (length) => range(0, length).reverse();
const codesOf = ({ meta }) => meta.noteCodes.map(({ code }) => code);

let files = 0;
function load(header, rows, reading = {}) {
  const path = join(folder, `${++files}.csv`);
  writeFileSync(path, [header, ...rows.map((row) => row.join())].join('\n'));
  return Analysis.load([path], { reading });
}

describe('the watchlist of an agency', async () => {
  const random = new Counts(3);
  const flu = (back) => 2 + 80 * Math.exp(-((((back + 5 + 26) % 52.18) - 26) ** 2) / 32);
  const rows = backwards(290).flatMap((back) =>
    DISTRICTS.filter((district) => district !== 'Frome' || back > 1).flatMap((district) =>
      ['0-14', '15-64', '65+'].flatMap((age) => {
        const isHit = district === 'Corfe' && age === '0-14' && back < 2;
        const measles = district === 'Deal' && age === '0-14' && back === 0 ? 1 : 0;
        return [
          [weekOf(back), district, 'Influenza', age, random.draw(flu(back), 30)],
          [weekOf(back), district, 'Measles', age, measles],
          [
            weekOf(back),
            district,
            'Salmonellosis',
            age,
            age === '0-14' ? (isHit ? 25 : random.draw(2)) : random.draw(40, 30),
          ],
        ];
      }),
    ),
  );
  const analysis = await load('week_ending,district,disease,age,cases', rows);
  const list = async (options) => (await analysis.query('watchlist', { 'false-alarms': 0.05, ...options })).data;

  it('has each event once, and the season does not bury a single measles case', async () => {
    expect(await list({})).toMatchObject([
      {
        kind: 'excess',
        series: 'disease=Salmonellosis; age=0-14',
        area: 'Corfe',
        from: formatDay(LAST - 13),
        value: 50,
      },
      {
        kind: 'rare',
        series: 'disease=Measles',
        area: 'Deal',
        value: 1,
        text: 'Measles cases in the district of Deal came to 1 in the week to 2025-12-14, after none on record in the 5 years before.',
      },
      { kind: 'onset', series: 'disease=Influenza', area: 'World' },
      { kind: 'silent', series: '', area: 'Frome', from: formatDay(LAST - 13) },
    ]);
  });

  it('replays the past with the same ids', async () => {
    const [now, before] = [await list({}), await list({ to: weekOf(1) })];
    const idsOf = (items) => ['excess', 'silent'].map((kind) => items.find((item) => item.kind === kind).id);
    expect(idsOf(before)).toEqual(idsOf(now));
    expect(before.map(({ kind }) => kind)).not.toContain('rare');
  });

  it('keeps to the filters', async () => {
    expect(await list({ where: 'disease=Measles', location: 'Deal' })).toMatchObject([{ kind: 'rare', area: 'Deal' }]);
  });
});

it('tests a day as it arrives', async () => {
  const random = new Counts(4);
  const rows = backwards(120).flatMap((back) =>
    DISTRICTS.map((district) => [
      formatDay(LAST + 2 - back),
      district,
      district === 'Eyam' && back === 0 ? 40 : random.draw(6),
    ]),
  );
  const { data } = await (await load('date,district,new_cases', rows)).query('watchlist');
  expect(data[0]).toMatchObject({ kind: 'excess', area: 'Eyam', from: '2025-12-16', date: '2025-12-16', value: 40 });
});

it('tests months, in the watchlist and in alerts', async () => {
  const random = new Counts(5);
  const rows = range(0, 72).flatMap((month) =>
    DISTRICTS.map((district) => {
      const cases = random.draw(30 + 15 * Math.cos((Math.PI * month) / 6));
      return [
        2020 + Math.floor(month / 12),
        1 + (month % 12),
        district,
        district === 'Brill' && month === 71 ? 120 : cases,
      ];
    }),
  );
  const analysis = await load('year,month,district,cases', rows);
  const expected = { area: 'Brill', date: '2025-12-31', value: 120, expected: expect.closeTo(43, -1) };
  expect((await analysis.query('watchlist')).data[0]).toMatchObject({ ...expected, from: '2025-12-01' });
  expect((await analysis.query('alerts', { from: '2025-12-01' })).data).toMatchObject([
    { ...expected, method: 'farrington' },
  ]);
  await expect(analysis.query('alerts', { every: 'week' })).rejects.toThrow(/is monthly/);
});

describe('a ratio', async () => {
  const random = new Counts(6);
  const rows = backwards(60).flatMap((back) =>
    DISTRICTS.map((district) => {
      const isTiny = district === 'Frome';
      const tests = isTiny ? 12 : district === 'Ashby' && back === 0 ? 100 : 400 + random.draw(100, 4);
      const positives = isTiny
        ? back < 4
          ? [3, 2, 2, 1][back]
          : random.draw(1.5)
        : district === 'Ashby' && back === 0
          ? 50
          : random.draw(tests / 10);
      return [weekOf(back), district, tests, positives, ((100 * positives) / tests).toFixed(1)];
    }),
  );
  const analysis = await load('week_ending,district,tests,positives,percent_positive', rows);

  it('is an item when its counts are not', async () => {
    const { data } = await analysis.query('watchlist', { 'false-alarms': 0.01 });
    expect(data).toMatchObject([
      { metric: 'percent_positive', area: 'Ashby', value: 50, expected: expect.closeTo(10, -0.6) },
    ]);
  });

  it('has no trend from a handful of cases', async () => {
    const { data } = await analysis.query('situation', { metric: 'percent_positive', location: 'Frome' });
    expect(data).toMatchObject([{ direction: 'uncertain' }]);
  });
});

describe('a place without a figure for the last week', async () => {
  // Brill is always a week late, Corfe's week is always 0 at first, and Deal has stopped.
  const rows = backwards(10).flatMap((age) =>
    backwards(30 - age).flatMap((back) =>
      DISTRICTS.filter((one) => !(one === 'Brill' && back === 0) && !(one === 'Deal' && age + back < 2)).map(
        (district) => [
          formatDay(LAST - 7 * age + 2),
          weekOf(age + back),
          district,
          district === 'Corfe' && back === 0 ? 0 : 100 + ((7 * (age + back)) % 11),
        ],
      ),
    ),
  );
  const analysis = await load('as_of,week_ending,district,cases', rows);

  it('is not reporting only when that is unusual for it', async () => {
    const { data } = await analysis.query('situation');
    expect(data.filter(({ direction }) => direction === 'not reporting')).toMatchObject([{ area: 'Deal' }]);
    expect(data.find(({ area }) => area === 'Corfe')).toMatchObject({
      direction: 'steady',
      next: expect.closeTo(105, -1.3),
    });
    expect((await analysis.query('watchlist')).data).toMatchObject([{ kind: 'silent', area: 'Deal' }]);
  });
});

it('a place that never gave a series has not stopped', async () => {
  const rows = backwards(20).flatMap((back) => [
    [weekOf(back), 'Ashby', 'ARI', 900.5 + back],
    [weekOf(back), 'Ashby', 'ILI', 90.5 + back],
    [weekOf(back), 'Brill', 'ARI', 800.5 + back],
  ]);
  const analysis = await load('week_ending,district,indicator,rate', rows);
  const result = await analysis.query('situation', { where: 'indicator=ILI' });
  expect(result.data.at(-1)).toMatchObject({ area: 'Brill', direction: 'uncertain' });
  expect(codesOf(result)).toContain('situation-never-reported');
  expect(codesOf(await analysis.query('watchlist'))).toContain('watch-untested-metrics');
});

it("a total that WHO's file only carries forward is no report", async () => {
  const rows = ['Chile', 'Peru'].flatMap((country) =>
    backwards(20).map((back) => {
      const isQuiet = back < 3;
      return [weekOf(back), country, isQuiet ? (country === 'Peru' ? '' : 0) : 2, 1000 - 2 * Math.max(back, 3)];
    }),
  );
  const analysis = await load('Date_reported,Country,New_cases,Cumulative_cases', rows);
  const { data } = await analysis.query('situation');
  expect(data.filter(({ direction }) => direction === 'not reporting')).toMatchObject([{ area: 'Peru' }]);
  const series = await analysis.query('series', { location: 'Peru' });
  expect(series.data.at(-1)).toMatchObject({ value: 0, total: 994 });
  expect(codesOf(series)).not.toContain('counts-withheld');
});

it('rates in different units are not averaged', async () => {
  const rates = { Austria: 1000.5, Belgium: 1000.5, Malta: 10.3 };
  const rows = ['2026-W01', '2026-W02', '2026-W03'].flatMap((week) =>
    Object.entries(rates).map(([country, rate]) => [country, week, 'ILIconsultationrate', rate]),
  );
  const analysis = await load('countryname,yearweek,indicator,value', [
    ...rows,
    ['Austria', '2026-W01', 'ARIconsultationrate', 3.5],
  ]);
  const result = await analysis.query('series', { by: 'world', where: 'indicator=ILIconsultationrate' });
  expect(result.data.at(-1).value).toBeCloseTo(1000.5);
  expect(codesOf(result)).toContain('other-unit');
});

describe('rt of an outbreak whose reports are late', () => {
  const KNOWN = [0.1, 0.3, 0.55, 0.8];
  const vintage = (age) =>
    backwards(50 - age).map((back) => [
      formatDay(LAST - age),
      formatDay(LAST - age - back),
      Math.round(1000 * 1.07 ** -(age + back) * (KNOWN[back] ?? 1)),
    ]);
  const rt = async (rows) => (await load('as_of,date,new_cases', rows)).query('rt', { interval: '5:2' });

  it('uses the nowcast', async () => {
    const { data } = await rt(backwards(20).flatMap(vintage));
    expect(data.at(-1).mean).toBeCloseTo(data.at(-15).mean, 1);
    expect(data.at(-1).mean).toBeCloseTo(1.39, 1);
  });

  it('warns where there is none', async () => {
    expect(codesOf(await rt(vintage(0)))).toContain('rt-incomplete');
  });
});

describe('forecasts on a short history', async () => {
  const random = new Counts(8);
  const states = ['Texas', 'Ohio', 'Utah', 'Iowa', 'Maine', 'Idaho'];
  const rows = backwards(105).flatMap((back) => {
    const counts = states.map((_, i) => random.draw((20 + 10 * i) * 1.02 ** (105 - back), 20));
    const date = formatDay(LAST - back);
    return [...counts.map((count, i) => [date, states[i], count]), [date, 'US', counts.reduce((a, b) => a + b)]];
  });
  const analysis = await load('date,state,value', rows, { daily: 'value' });
  const mediansOf = async (options) =>
    (await analysis.query('outlook', { quantiles: '0.5', horizons: 6, ...options })).data.map(({ value }) => value);

  it.each([0, 1, 3, 5])('go one way from week to week, %d weeks before the end', async (back) => {
    for (const location of states) {
      const medians = await mediansOf({ location, to: weekOf(back) });
      const steps = medians.slice(1).map((median, i) => median - medians[i]);
      expect(Math.max(...steps) * Math.min(...steps)).toBeGreaterThanOrEqual(-0);
    }
  });

  it("are the same for the states' sum as for the nation's own row", async () => {
    expect(await mediansOf({ by: 'world' })).toEqual(await mediansOf({ location: 'US' }));
  });

  it('make a submission that a hub accepts', async () => {
    await expect(analysis.query('hubverse')).rejects.toThrow(/does not say what is forecast/);
    const answer = await analysis.answer('hubverse', {
      target: 'wk inc flu hosp',
      model: 'baseline',
      'reference-date': '2025-12-20',
    });
    const rows = await parquetReadObjects({ file: new Uint8Array(await buffer(renderParquet(answer))).buffer });
    expect(rows[0]).toMatchObject({ output_type_id: '0.01', reference_date: new Date('2025-12-20') });
    expect(rows.every(({ value }) => Number.isInteger(value))).toBe(true);
  });
});

it('growth shows a doubling in the last week', async () => {
  const rows = backwards(20).map((back) => [weekOf(back), back === 0 ? 200 : 100 + (back % 3)]);
  const { data } = await (await load('week_ending,cases', rows)).query('situation');
  expect(data).toMatchObject([{ direction: 'uncertain', growth: expect.closeTo(1, 1) }]);
});
