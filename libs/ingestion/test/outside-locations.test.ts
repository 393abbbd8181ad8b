import { describe, expect, it } from 'vitest';
import { dailyFigures, given, together } from '../../../test/support/pipeline';

const dataset = (ids, facts = {}) => given(together(...ids.map((id) => dailyFigures(id, '2021-03-01', [1], facts))));

describe("a location that another producer's record adds", () => {
  it('lies in the country of a dataset of states, whose own row is an aggregate', async () => {
    const pipeline = await dataset(['Ohio', 'Texas'], { country: 'US' });
    pipeline.report('Georgia', 'doses', '2021-03-01', 5);
    pipeline.report('United States', 'doses', '2021-03-01', 7);
    await pipeline.closeIngestion();
    expect(await pipeline.rows('daily', { by: 'country' })).toEqual([['US', '2021-03-01', 7, null]]);
    expect(await pipeline.rows('daily', { by: 'continent' })).toEqual([['America', '2021-03-01', 7, null]]);
  });

  it('is pointed out when it respells a stored one', async () => {
    const pipeline = await dataset(['Peru', 'Turkey']);
    pipeline.report('Türkiye', 'doses', '2021-03-02', 5);
    expect((await pipeline.closeIngestion()).warnings).toEqual([expect.stringContaining('"Türkiye" beside "Turkey"')]);
  });
});
