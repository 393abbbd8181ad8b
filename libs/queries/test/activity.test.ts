import { Analysis } from '@epistream/analysis';
import { expect, it } from 'vitest';
import { describeWithReference, reference } from '../../../test/support/reference';

it.each([
  [{ season: '40' }, 'option season must be a first and a last week'],
  [{ season: '40-60' }, 'option season must be a first and a last week'],
  [{ 'skip-season': '2020/21' }, 'option skip-season must be the year in which a season starts'],
])('activity refuses %o', async (options, cause) => {
  const analysis = await Analysis.load(['sample:3x30']);
  await expect(analysis.query('activity', options)).rejects.toThrow(cause);
});

describeWithReference('activity on ILINet', () => {
  it('has the thresholds of the R package mem', async () => {
    const analysis = await Analysis.load([reference('data/living/ilinet_states.csv.gz')]);
    const options = { metric: '%UNWEIGHTED ILI', season: '40-20', to: '2019-02-09' };
    const { data } = await analysis.query('activity', { ...options, location: ['Texas', 'Oregon'] });
    const near = (figure) => expect.closeTo(figure, 2);
    expect(data[0].date).toBe('2018-10-06');
    expect(data.filter(({ date }) => date === options.to)).toMatchObject([
      {
        area: 'Oregon',
        onset: near(1.811),
        medium: near(2.814),
        high: near(5.008),
        very_high: near(6.462),
        seasons: 8,
      },
      {
        area: 'Texas',
        onset: near(4.349),
        medium: near(7.036),
        high: near(13.573),
        very_high: near(18.146),
        seasons: 8,
      },
    ]);
  });
});
