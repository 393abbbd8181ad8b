import { blankRun, formatDay, parseDay } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { deriveValues, periodsOver, sharesOf } from '../src';

function runOf(reports) {
  const days = Object.keys(reports).map(parseDay);
  const run = blankRun(days[0], days.at(-1) + 1);
  days.forEach((day) => (run.values[day - run.start] = reports[formatDay(day)]));
  return run;
}

describe('a running total that restarts', () => {
  const weekly = { kind: 'cumulative', period: 'week', restarts: '01-01' };
  const amounts = (reports, meaning = weekly) =>
    sharesOf(runOf(reports), meaning).map(({ start, end, amount }) => [end - start, amount]);

  it("gives the first report after a restart as its period's own count", () => {
    expect(amounts({ '2023-12-23': 90, '2023-12-30': 100, '2024-01-06': 7, '2024-01-13': 12 })).toEqual([
      [1, 0],
      [7, 10],
      [7, 7],
      [7, 5],
    ]);
  });

  it('does not spread that report over the pause between seasons', () => {
    expect(amounts({ '2023-04-29': 60, '2023-10-07': 2 }, { ...weekly, restarts: '10-01' }).at(-1)).toEqual([7, 2]);
  });

  it('counts the very first report when its period opens the year', () => {
    expect(amounts({ '2024-01-06': 7 })).toEqual([[7, 7]]);
  });

  it('works by the day, and from the report before a stretch', () => {
    const daily = { kind: 'cumulative', restarts: '01-01' };
    const values = deriveValues(runOf({ '2023-12-30': 5, '2023-12-31': 9, '2024-01-02': 3 }), daily).values;
    expect([...values]).toEqual([0, 4, 0, 3]);
    const start = parseDay('2024-01-01');
    const stretch = { start, end: start + 366, before: { day: start - 1, value: 9 } };
    expect([...deriveValues(runOf({ '2024-01-02': 3 }), daily, stretch).values]).toEqual([0, 3]);
  });
});

it('divides days into quarters', () => {
  const quarters = periodsOver({ start: parseDay('2023-11-15'), end: parseDay('2024-04-02') }, 'quarter', 0);
  expect(quarters.map(({ end }) => formatDay(end - 1))).toEqual(['2023-12-31', '2024-03-31', '2024-06-30']);
});
