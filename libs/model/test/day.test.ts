import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatDay, isoWeekNumber, parseDay, splitByYear, weekStart, yearOf } from '../src';

describe('days', () => {
  it('agree with the calendar on every day from 1900 to 2099', () => {
    const wrong = [];
    for (let day = parseDay('1900-01-01'); day <= parseDay('2099-12-31'); day++) {
      const date = new Date(day * 86_400_000);
      if (parseDay(date.toISOString().slice(0, 10)) !== day || yearOf(day) !== date.getUTCFullYear()) wrong.push(day);
    }
    expect(wrong).toEqual([]);
    expect(parseDay('2099-12-31') - parseDay('1900-01-01')).toBe(73_048);
  });

  it.each([
    '2021-02-29',
    '1900-02-29',
    '2021-04-31',
    '2021-13-01',
    '2021-00-10',
    '2021-01-00',
    '2021-1-5',
    '2021-01-05T00:00',
    '',
  ])('do not include %j', (text) => expect(parseDay(text)).toBeUndefined());

  it('of a run are cut at each New Year', () => {
    const parts = splitByYear({ start: parseDay('2019-12-31'), values: new Float64Array(369) });
    expect(parts.map(({ start, values }) => `${formatDay(start)} ${values.length}`)).toEqual([
      '2019-12-31 1',
      '2020-01-01 366',
      '2021-01-01 2',
    ]);
  });
});

describe('weeks', () => {
  it('start on the latest Monday or Sunday, before 1970 too', () => {
    const starts = fc.property(
      fc.integer({ min: -25_000, max: 47_000 }),
      fc.constantFrom(['sunday', 0], ['monday', 1]),
      (day, [name, weekday]) => {
        const start = weekStart(day, name);
        expect([new Date(start * 86_400_000).getUTCDay(), Math.floor((day - start) / 7)]).toEqual([weekday, 0]);
      },
    );
    fc.assert(starts, { seed: 1 });
  });

  it.each([
    ['2019-12-29', 52],
    ['2019-12-30', 1],
    ['2020-12-31', 53],
    ['2021-01-03', 53],
    ['2021-01-04', 1],
    ['2023-01-01', 52],
    ['1969-12-29', 1],
  ])('put %s in ISO week %i', (date, week) => expect(isoWeekNumber(parseDay(date))).toBe(week));
});
