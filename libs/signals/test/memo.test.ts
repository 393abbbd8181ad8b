import { expect, it, vi } from 'vitest';
import { countQuantile } from '../src/distributions';
import { assessPeriods, rememberFits } from '../src/index';

// Each fit ends in one quantile.
vi.mock('../src/distributions', { spy: true });

const seriesOf = ({ old, last }) => ({
  first: 10_000,
  step: 7,
  values: Float64Array.from({ length: 300 }, (_, week) => ({ 200: old, 299: last })[week] ?? 50 + ((week * 7) % 11)),
});
const assess = (areas) => areas.map((area) => assessPeriods(seriesOf(area), [299], 'auto'));

it('fits again only the area whose baseline changed, and gives what a fresh fit would', () => {
  const areas = [
    { old: 50, last: 50 },
    { old: 55, last: 200 },
    { old: 90, last: 60 },
  ];
  const fresh = assess(areas);
  rememberFits();
  assess([areas[0], { old: 55, last: 70 }, { old: 60, last: 60 }]);
  countQuantile.mockClear();
  expect(assess(areas)).toEqual(fresh);
  expect(countQuantile).toHaveBeenCalledTimes(1);
});
