import { expect, it, vi } from 'vitest';
import { farringtonBound } from '../src/farrington';
import { assessPeriods, rememberFits } from '../src/index';

vi.mock('../src/farrington', { spy: true });

const seriesOf = (last) => ({
  first: 10_000,
  step: 7,
  values: Float64Array.from({ length: 300 }, (_, week) => (week === 299 ? last : 50 + ((week * 7) % 11))),
});
const assess = (lasts) => lasts.map((last) => assessPeriods(seriesOf(last), [299], 'auto'));

it('fits again only the area whose figures changed, and gives what a fresh fit would', () => {
  const fresh = assess([50, 60, 200]);
  rememberFits();
  assess([50, 60, 70])[0][0].alarm = 'altered by its caller';
  farringtonBound.mockClear();
  expect(assess([50, 60, 200])).toEqual(fresh);
  expect(farringtonBound).toHaveBeenCalledTimes(1);
});
