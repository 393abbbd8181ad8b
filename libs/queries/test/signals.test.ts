import { EMPTY_SCHEMA, InputError, parseDay, range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { dailyFigures, DATASET, given } from '../../../test/support/pipeline';

const FIRST_SUNDAY = parseDay('2024-01-07');
const level = (weeks, count) => range(0, weeks).map(() => count);

/** A file of weekly figures by location id, from the first week of 2024. Null is a blank. */
function weekly(byLocation, meaning = {}) {
  const locations = Object.entries(byLocation).map(([id, figures]) => {
    const values = Float64Array.from({ length: 7 * figures.length - 6 }, (_, day) => figures[day / 7] ?? NaN);
    const location = { id, country: id.split('/')[0], attributes: { population: 200_000 } };
    return { location, reports: new Map([['cases', { start: FIRST_SUNDAY, values }]]) };
  });
  const metric = { name: 'cases', kind: 'daily', period: 'week', measure: 'count', ...meaning };
  return { dataset: DATASET, metrics: [metric], locations, warnings: [] };
}

/** The file with a schema that says more of its metric. */
function inUnit(file, meaning) {
  const { kind, ...metric } = file.metrics[0];
  return { ...file, schema: { ...EMPTY_SCHEMA, metrics: [{ ...metric, cumulative: false, ...meaning }] } };
}

const noted = (pattern) => expect.arrayContaining([expect.stringMatching(pattern)]);

describe('the situation', () => {
  const file = weekly({
    Chad: [...level(16, 500), 400, 300, 220, 160],
    Fiji: [...level(17, 500), 0, 0, 0],
    Iran: level(20, 500),
    Mali: [...level(19, 500), 2000],
    Peru: [...level(16, 500), 650, 845, 1100, 1430],
  });

  it('puts the most pressing first, and says why a figure is missing', async () => {
    const { data, meta } = await (await given(file)).query('situation');
    expect(data.map(({ area, direction, alarm }) => [area, direction, alarm])).toEqual([
      ['Peru', 'rising', true],
      ['Mali', 'uncertain', true],
      ['Iran', 'steady', false],
      ['Chad', 'falling', false],
      ['Fiji', 'not reporting', null],
    ]);
    expect(data[0]).toMatchObject({
      date: '2024-05-19',
      value: 1430,
      estimate: null,
      rate: 715,
      growth: expect.closeTo(0.3, 2),
    });
    expect(data[4]).toMatchObject({ value: 0, rate: null, growth: null, next: null });
    for (const pattern of [/^no estimates.*3 vintages/, /^Fiji: not reporting/, /^Mali: uncertain.*backlog/]) {
      expect(meta.notes).toEqual(noted(pattern));
    }
  });

  it('is that of an earlier week with to, and none after the last', async () => {
    const pipeline = await given(file);
    const { data } = await pipeline.query('situation', { to: '2024-04-24' });
    expect(new Set(data.map(({ date, direction }) => `${date} ${direction}`))).toEqual(new Set(['2024-04-21 steady']));
    expect(await pipeline.query('situation', { from: '2024-06-01' })).toMatchObject({
      data: [],
      meta: { notes: noted(/no full week/) },
    });
  });

  it.each([
    ['zeros', [0, 0, 0]],
    ['blanks', [null, null, null]],
    ['a catch-up', [0, 0, 1200]],
  ])("takes no trend from one location's %s", async (_, end) => {
    const pipeline = await given(
      weekly({ 'Canada/Ontario': level(20, 600), 'Canada/Quebec': [...level(17, 400), ...end] }),
    );
    const { data, meta } = await pipeline.query('situation', { by: 'country' });
    expect(data).toMatchObject([{ value: 600 + end[2], direction: 'steady', growth: expect.closeTo(0, 9) }]);
    expect(meta.notes).toEqual(noted(/^Canada: growth leaves out/));
  });

  it('gives no trend when most of an area is missing, and a rate for the rest alone', async () => {
    const pipeline = await given(
      weekly({ 'Canada/Ontario': [...level(19, 900), null], 'Canada/Quebec': level(20, 100) }),
    );
    const { data } = await pipeline.query('situation', { by: 'country' });
    expect(data).toMatchObject([{ value: 100, rate: 50, direction: 'uncertain', growth: null, next: null }]);
  });

  it('allows for the late reports that earlier vintages showed', async () => {
    const pipeline = await given(
      ...range(14, 22).map((weeks) => weekly({ Peru: [...level(weeks - 2, 1000), 800, 400] })),
    );
    expect((await pipeline.query('situation')).data).toMatchObject([
      { value: 400, estimate: expect.closeTo(1000), rate: expect.closeTo(500), direction: 'steady' },
    ]);
    expect((await pipeline.query('rt', { disease: 'flu' })).meta.notes).toEqual(noted(/allows for late reports/));
    expect((await pipeline.rows('nowcast', { 'as-of': 2 })).at(-1)).toEqual([
      'Peru',
      '2024-04-14',
      400,
      null,
      null,
      null,
    ]);
  });

  it('expects no late location in a week in which all have reported', async () => {
    const vintage = (weeks, last) =>
      weekly({ 'Canada/Ontario': level(weeks, 500), 'Canada/Quebec': [...level(weeks - 1, 500), last] });
    const pipeline = await given(...range(14, 22).map((weeks) => vintage(weeks, null)), vintage(22, 500));
    expect((await pipeline.query('situation', { by: 'country' })).data).toMatchObject([{ direction: 'steady' }]);
  });

  it('leaves out the days after the last full week', async () => {
    const pipeline = await given(dailyFigures('Peru', '2024-01-01', level(7 * 12 + 3, 30)));
    expect((await pipeline.query('situation')).data).toMatchObject([
      { date: '2024-03-24', value: 210, direction: 'steady' },
    ]);
    expect((await pipeline.query('situation', { weeks: 'sunday' })).data).toMatchObject([{ date: '2024-03-23' }]);
  });
});

describe('a method that cannot apply gives no figure, and says why', () => {
  const rising = { Peru: range(0, 20).map((week) => 0.01 * 1.3 ** week) };

  it.each(['rate', 'level'])('for a %s', async (measure) => {
    const pipeline = await given(weekly(rising, { measure }));
    for (const [query, options] of [['rt', { disease: 'covid' }], ['alerts']]) {
      expect(await pipeline.query(query, options)).toMatchObject({
        data: [],
        meta: { notes: noted(`is a ${measure}`) },
      });
    }
    expect(await pipeline.rows('alerts', { method: 'ears', show: 'all' })).toHaveLength(8);
    expect(await pipeline.query('situation')).toMatchObject({
      data: [{ alarm: null }],
      meta: { notes: noted(/no alarm/) },
    });
  });

  it('though a rate has a trend', async () => {
    const { data } = await (await given(weekly(rising, { measure: 'rate' }))).query('situation');
    expect(data).toMatchObject([{ rate: null, direction: 'rising', growth: expect.closeTo(0.3, 3) }]);
  });

  it.each([['situation'], ['rt', { disease: 'covid' }], ['nowcast']])('%s for months', async (query, options) => {
    const file = dailyFigures('Peru', '2024-01-31', [5]);
    const pipeline = await given({ ...file, metrics: [{ ...file.metrics[0], period: 'month' }] });
    expect(await pipeline.query(query, options)).toMatchObject({ data: [], meta: { notes: noted(/is monthly/) } });
  });

  it('with too little history', async () => {
    const pipeline = await given(dailyFigures('Peru', '2024-01-01', [5, 6, 7]));
    expect(await pipeline.query('rt', { disease: 'covid' })).toMatchObject({
      data: [],
      meta: { notes: noted(/^Peru: no estimate/) },
    });
    expect(await pipeline.query('alerts', { show: 'all' })).toMatchObject({
      data: [5, 6, 7].map((value) => ({ value, threshold: null, alarm: null })),
      meta: { notes: noted(/^Peru: not tested/) },
    });
  });
});

describe('rt', () => {
  it('notes what it made of negative values, few cases and silences, in the days asked for', async () => {
    const pipeline = await given(
      dailyFigures('Peru', '2024-01-01', [...level(20, 50), -9, ...level(60, 50), ...level(8, 0)]),
    );
    const notesOf = async (options) =>
      (await pipeline.query('rt', { interval: '3:2', ...options })).meta.notes.join('\n');
    expect(await notesOf({})).toMatch(
      /fewer than 11 cases[^]*negative values count as 0[^]*missed reports[^]*mid-outbreak/,
    );
    expect(await notesOf({ from: '2024-03-01', to: '2024-03-10' })).toBe('');
    expect((await pipeline.rows('rt', { interval: '3:2' })).at(-1)).toEqual([
      'Peru',
      '2024-03-29',
      0,
      null,
      null,
      null,
      null,
    ]);
  });

  it('cites the interval of a disease', async () => {
    const { meta } = await (await given(weekly({ Peru: level(9, 5) }))).query('rt', { disease: 'COVID-19' });
    expect(meta).toMatchObject({ options: { disease: 'covid', interval: '4.7:2.9' }, notes: noted(/Nishiura/) });
  });
});

describe('alerts', () => {
  it('tests the last eight periods by to, or all since from, and lists the alarms', async () => {
    const pipeline = await given(weekly({ Peru: level(30, 100).with(12, 300).with(25, 300) }));
    const datesOf = async (options) => (await pipeline.query('alerts', options)).data.map(({ date }) => date);
    expect(await datesOf({})).toEqual(['2024-06-30']);
    expect(await datesOf({ to: '2024-04-30' })).toEqual(['2024-03-31']);
    expect(await datesOf({ from: '2024-01-01' })).toEqual(['2024-03-31', '2024-06-30']);
    expect(await datesOf({ show: 'all', to: '2024-06-29' })).toHaveLength(8);
  });

  it('tests daily figures by day, and by full weeks where Farrington can apply', async () => {
    const lastOf = async (days, options = {}) =>
      (
        await (
          await given(dailyFigures('Peru', '2018-01-01', level(days, 10)))
        ).query('alerts', { show: 'all', ...options })
      ).data.at(-1);
    expect(await lastOf(100)).toMatchObject({ date: '2018-04-10', value: 10, method: 'ears' });
    expect(await lastOf(100, { every: 'week' })).toMatchObject({ date: '2018-04-08', value: 70, method: 'ears' });
    expect(await lastOf(2000)).toMatchObject({ date: '2023-06-18', value: 70, method: 'farrington' });
  });
});

it.each([
  ['rt', {}, /needs a serial interval/],
  ['rt', { interval: '4:2', disease: 'covid' }, /not both/],
  ...['4', '1:1', '4:0', '400:2', 'a:b'].map((interval) => ['rt', { interval }, /must be MEAN:SD/]),
  ['rt', { disease: 'gout' }, /one of covid, ebola/],
  ['alerts', { every: 'day' }, /is weekly/],
])('%s refuses %j', async (query, options, message) => {
  const answer = (await given(weekly({ Peru: level(9, 5) }))).query(query, options);
  await expect(answer).rejects.toThrow(message);
  await expect(answer).rejects.toThrow(InputError);
});

describe('a doubtful signal', () => {
  it('has no forecast of nothing after a first cluster on one day', async () => {
    const pipeline = await given(dailyFigures('Chad', '2024-01-01', [...level(137, 0), 2, 40, 5]));
    expect((await pipeline.query('situation')).data).toMatchObject([{ value: 47, alarm: true, next: null }]);
    expect(await pipeline.query('outlook')).toMatchObject({ data: [], meta: { notes: noted(/start of an outbreak/) } });
  });

  it.each([
    ['%', 70, 99, true],
    ['%', 70, 104, false],
    ['%', -5, 99, false],
    ['per 100,000', 70, 99, false],
  ])('in %s that runs from %d to %d stays within 100: %s', async (unit, first, last, isHeld) => {
    const file = inUnit(weekly({ Peru: [first, 76, 81, 88, 93, last] }, { measure: 'rate' }), { unit });
    const { data } = await (await given(file)).query('outlook');
    expect(Math.max(...data.map(({ value }) => value)) === 100).toBe(isHeld);
  });

  it('has no rate for a correction', async () => {
    const { data } = await (await given(weekly({ Peru: [...level(12, 200), -500] }))).query('situation');
    expect(data).toMatchObject([{ value: -500, rate: null }]);
  });

  it('says when next week goes against the direction', async () => {
    const season = [...level(44, 100), 150, 250, 400, 700, 1200, 300, 150, 100];
    const figures = [...season, ...season, ...season, ...season.slice(0, 49)];
    const { data, meta } = await (await given(weekly({ Peru: figures }))).query('situation');
    expect(data[0].direction).toBe('rising');
    expect(data[0].next).toBeLessThan(1080);
    expect(meta.notes).toEqual(noted(/^Peru: .*against the direction/));
  });

  it.each([
    [30, /delays that were seen up to 2024-02-11/],
    [150, /^no estimates.*has 1 since a pause of over a year/],
  ])('says that its vintages are %d weeks old', async (weeks, pattern) => {
    const files = [4, 5, 6, 6 + weeks].map((length) => weekly({ Peru: [...level(length - 1, 100), 60] }));
    expect((await (await given(...files)).query('situation')).meta.notes).toEqual(noted(pattern));
  });

  it('says when R rests on a backlog', async () => {
    const pipeline = await given(dailyFigures('Fiji', '2024-01-01', [...level(60, 50), 900, 50, 50]));
    expect((await pipeline.query('rt', { interval: '5:3' })).meta.notes).toEqual(noted(/^Fiji: .*backlog/));
  });
});
