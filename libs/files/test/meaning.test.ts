import { describe, expect, it } from 'vitest';
import { LONG, read, refusalText, SERIES, seriesOf } from './support';

const meanings = ({ metrics }) =>
  Object.fromEntries(metrics.map(({ name, kind, period, measure }) => [name, `${kind} ${period} ${measure}`]));
const whoFile = (...dates) => [
  'Date_reported,Country,Cumulative_cases',
  ...dates.map((date, i) => `${date},Peru,${i}`),
];
const holding = (...metrics) => ({ outline: { metrics, locations: [] } });
const WEEKS = ['2022-01-02', '2022-01-09', '2022-01-16'];

describe('what a layout says of its metrics', () => {
  it("tells WHO's weekly file from its daily one", async () => {
    expect(meanings(await read(whoFile(...WEEKS)))).toEqual({ cases: 'cumulative week count' });
    expect(meanings(await read(whoFile('2022-01-02', '2022-01-03')))).toEqual({ cases: 'cumulative day count' });
  });

  it('lets a WHO file of one date go on as its dataset began', async () => {
    const weekly = { name: 'cases', kind: 'cumulative', period: 'week', measure: 'count' };
    expect((await read(whoFile('2022-01-23'), {}, holding(weekly))).metrics).toEqual([weekly]);
  });

  it("tells Our World in Data's rates and levels from its counts", async () => {
    const names = 'total_cases,new_cases,total_deaths_per_million,icu_patients,weekly_hosp_admissions,positive_rate';
    const file = [`location,date,${names}`, 'Peru,2021-01-01,1,1,1,1,1,1'];
    expect(meanings(await read(file, { metrics: names }))).toEqual({
      total_cases: 'cumulative day count',
      new_cases: 'daily day count',
      total_deaths_per_million: 'cumulative day rate',
      icu_patients: 'daily day level',
      weekly_hosp_admissions: 'daily day level',
      positive_rate: 'daily day rate',
    });
  });

  it('keeps Johns Hopkins as daily counts', async () => {
    expect(meanings(await read(SERIES))).toEqual({ cases: 'cumulative day count' });
  });

  it.each([
    ['week', WEEKS],
    ['month', ['2022-01-31', '2022-02-28', '2022-03-31']],
  ])('reads --daily as days, and warns when the dates are a %s apart', async (period, dates) => {
    const publication = await read(['location,date,n', ...dates.map((date) => `Peru,${date},7`)], LONG);
    expect(meanings(publication)).toEqual({ n: 'daily day count' });
    expect(publication.warnings).toEqual([expect.stringContaining(`--period ${period}`)]);
  });
});

describe('a stored metric', () => {
  it('of the first release keeps its meaning, and the warning says how to reload it', async () => {
    const stored = { name: 'cases', kind: 'cumulative' };
    const publication = await read(whoFile(...WEEKS), {}, holding(stored));
    expect(publication.metrics).toEqual([stored]);
    expect(publication.warnings).toEqual([expect.stringMatching(/really a weekly running total.*delete the dataset/)]);
    expect((await read(SERIES, {}, holding(stored))).warnings).toEqual([]);
  });

  it('cannot otherwise change its meaning', async () => {
    const stored = { name: 'cases', kind: 'cumulative', period: 'day', measure: 'count' };
    expect(await refusalText(whoFile(...WEEKS), {}, holding(stored))).toMatch(
      /"cases" is a daily running total in the dataset and cannot become a weekly running total/,
    );
  });
});

describe('--blank', () => {
  const file = ['location,date,n', 'A,2021-01-01,1', 'A,2021-01-02,-99.0', 'A,2021-01-03,3'];

  it('matches a number by its value', async () => {
    const publication = await read(file, { ...LONG, blank: '-99' });
    expect([seriesOf(publication), publication.warnings]).toEqual([{ A: '2021-01-01 1 _ 3' }, []]);
  });

  it('warns when it matched nothing', async () => {
    expect((await read(file, { ...LONG, blank: '-999' })).warnings).toEqual([expect.stringContaining('matched no')]);
  });
});
