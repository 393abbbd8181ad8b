import { describe, expect, it } from 'vitest';
import { dailyFigures, given } from '../../../test/support/pipeline';
import { tableOf, valuesOf } from './support';

const near = (figures, digits = 6) =>
  figures.map((figure) => (figure === null ? null : expect.closeTo(figure, digits)));
const POSITIVITY = {
  name: 'positivity',
  measure: 'ratio',
  unit: '%',
  ratio: { numerator: { metric: 'positives' }, denominator: { metric: 'tests' }, scale: 100 },
};
const AGE = { name: 'age', kind: 'parts', divides: 'people' };

describe('a ratio', () => {
  const sides = [
    ['A', 'tests', {}, [1637, 1000, 0]],
    ['A', 'positives', {}, [28, null, 0]],
    ['B', 'tests', {}, [31, 50, 10]],
    ['B', 'positives', {}, [7, 5, 1]],
  ];
  const file = tableOf([...sides, ['A', 'positivity', {}, [1.7, 3]], ['B', 'positivity', {}, [22.6, 10, 10]]], {
    metrics: [POSITIVITY],
  });
  const metric = 'positivity';

  it('is pooled from the cells that have both sides, and one cell stays as published', async () => {
    const { data, meta } = await valuesOf(file, { metric, by: 'world' });
    expect(data).toMatchObject([{ value: 3500 / 1668 }, { value: 10 }, { value: 10, reporting: 2 }]);
    expect(meta).toMatchObject({ measure: 'ratio', unit: '%' });
    expect((await valuesOf(file, { metric, location: 'A' })).values).toEqual([1.7, 3, null]);
  });

  it('is pooled in signals', async () => {
    const { data } = await valuesOf(file, { metric, by: 'world', to: '2024-01-07' }, 'situation');
    expect(data[0].value).toBeCloseTo(3500 / 1668, 9);
  });

  it("is pooled over a week's days in signals", async () => {
    const days = (metric, figures) => dailyFigures('Peru', '2024-01-01', figures, { metric });
    const [tests, positives] = [
      days('tests', [100, 100, 100, 100, 100, 10, 10]),
      days('positives', [1, 1, 1, 1, 1, 5, 5]),
    ];
    const daily = { period: 'day', cumulative: false, measure: 'count' };
    const metrics = [
      { name: 'tests', ...daily },
      { name: 'positives', ...daily },
      { ...daily, ...POSITIVITY },
    ];
    const pipeline = await given(tests, { ...positives, schema: { ...file.schema, metrics } });
    expect((await pipeline.query('situation', { metric })).data[0].value).toBeCloseTo(1500 / 520, 9);
  });

  it('needs no column of its own', async () => {
    expect((await valuesOf(tableOf(sides, { metrics: [POSITIVITY] }), { metric, location: 'B' })).values).toEqual(
      near([700 / 31, 10, 10]),
    );
  });

  it('may have labels for its sides', async () => {
    const side = (indicator) => ({ metric: 'value', where: { indicator } });
    const ratio = { numerator: side('positives'), denominator: side('tests'), scale: 100 };
    const metrics = [{ name: 'value', exceptions: [{ where: { indicator: 'positivity' }, measure: 'ratio', ratio }] }];
    const rows = [...sides, ['A', metric, {}, [1.7]], ['B', metric, {}, [22.6]]].map(([id, indicator, , figures]) => [
      id,
      'value',
      { indicator },
      figures.slice(0, 1),
    ]);
    const long = tableOf(rows, { metrics, dimensions: [{ name: 'indicator', kind: 'alternatives' }] });
    expect((await valuesOf(long, { where: 'indicator=positivity', by: 'world' })).values).toEqual([3500 / 1668]);
  });

  it('is not divided again', async () => {
    await expect(valuesOf(file, { metric, per: 'tests' })).rejects.toThrow('is already a ratio');
  });
});

describe('per a metric', () => {
  it('divides running totals by their rises, and gives the ratio of the totals', async () => {
    const metrics = ['deaths', 'cases'].map((name) => ({ name, cumulative: true }));
    const file = tableOf(
      [
        ['A', 'deaths', {}, [1, 3]],
        ['A', 'cases', {}, [100, 120]],
      ],
      { metrics },
    );
    expect((await valuesOf(file, { per: 'cases' })).data.at(-1)).toMatchObject({ value: 0.1, total: 3 / 120 });
  });

  it('goes by the longer of two periods, and by the mean of a level', async () => {
    const beds = dailyFigures('A', '2024-01-01', [10, 10, 10, 20, 30, 30, 30], { metric: 'beds' });
    const pipeline = await given(tableOf([['A', 'admissions', {}, [40, 50]]]), {
      ...beds,
      metrics: [{ name: 'beds', kind: 'daily', period: 'day', measure: 'level' }],
    });
    expect((await pipeline.query('series', { per: 'beds' })).data).toMatchObject([{ date: '2024-01-07', value: 2 }]);
  });

  it('keeps a place with no death in the denominator of case fatality', async () => {
    const rows = [
      ['A', 'cases', { outcome: 'died' }, [1]],
      ['A', 'cases', { outcome: 'lived' }, [9]],
      ['B', 'cases', { outcome: 'lived' }, [10]],
    ];
    const file = tableOf(rows, {
      metrics: [{ name: 'cases', missing: 'zero' }],
      dimensions: [{ name: 'outcome', kind: 'parts' }],
    });
    expect((await valuesOf(file, { where: 'outcome=died', per: 'total', by: 'world' })).values).toEqual([0.05]);
  });
});

it('gives a case fatality of 0 at an age with no death', async () => {
  const rows = [
    ['A', 'cases', { age: 'old', outcome: 'died' }, [1]],
    ['A', 'cases', { age: 'old', outcome: 'lived' }, [9]],
    ['A', 'cases', { age: 'young', outcome: 'lived' }, [10]],
  ];
  const file = tableOf(rows, {
    metrics: [{ name: 'cases', missing: 'zero' }],
    dimensions: [AGE, { name: 'outcome', kind: 'parts' }],
  });
  const per = 'total:outcome';
  expect((await valuesOf(file, { where: ['outcome=died', 'age=young'], per })).values).toEqual([0]);
  expect((await valuesOf(file, { where: 'outcome=died', split: 'age', per })).values).toEqual([0.1, 0]);
});

describe('a rate', () => {
  const people = (young, old) => ({
    populations: [
      { size: young, labels: { age: 'young' } },
      { size: old, labels: { age: 'old' } },
    ],
  });
  const rows = [
    ['A', 'cases', { age: 'young' }, [10]],
    ['A', 'cases', { age: 'old' }, [30]],
    ['A', 'incidence', { age: 'young' }, [10]],
    ['A', 'incidence', { age: 'old' }, [100]],
  ];
  const metrics = [
    { name: 'cases', missing: 'zero' },
    { name: 'incidence', measure: 'rate', perHead: { count: { metric: 'cases' }, people: 1000 } },
  ];
  const file = tableOf(rows, { metrics, dimensions: [AGE], facts: { A: people(1000, 300), B: people(600, 100) } });

  it.each([
    [{ metric: 'incidence', location: 'A' }, 40 / 1.3],
    [{ metric: 'incidence', by: 'world' }, 20],
    [{ metric: 'incidence', by: 'world', where: 'age=old' }, 75],
    [{ metric: 'cases', by: 'world', where: 'age=old', per: 'population', scale: 1000 }, 75],
  ])('per head is pooled over parts, and over places that have had no case, with %j', async (options, expected) => {
    expect((await valuesOf(file, options)).values).toEqual(near([expected]));
  });

  it('per head has the limits of its count', async () => {
    const { data } = await valuesOf(file, { metric: 'incidence', where: 'age=young', location: 'A', ci: true });
    expect([data[0].lower, data[0].upper]).toEqual(near([4.7954, 18.3904], 3));
  });

  it("that cannot be pooled is the area's own row, unless a place is left out", async () => {
    const facts = { World: { aggregate: true } };
    const own = [
      ['A', 'ili', {}, [1]],
      ['B', 'ili', {}, [9]],
      ['C', 'ili', {}, [5]],
      ['World', 'ili', {}, [2]],
    ];
    const published = tableOf(own, { metrics: [{ name: 'ili', measure: 'rate', unit: '%' }], facts });
    expect(await valuesOf(published, { by: 'world' })).toMatchObject({ values: [2], codes: ['own-row-used'] });
    expect(await valuesOf(published, { by: 'world', exclude: 'A' })).toMatchObject({
      values: [7],
      codes: ['rates-unweighted'],
    });
  });

  it('that is cumulative is differenced over time, and weighted over places', async () => {
    const facts = { A: { attributes: { population: 300 } }, B: { attributes: { population: 100 } } };
    const totals = tableOf(
      [
        ['A', 'm', {}, [10, 14]],
        ['B', 'm', {}, [20, 28]],
      ],
      { metrics: [{ name: 'm', measure: 'rate', cumulative: true }], facts },
    );
    expect((await valuesOf(totals, { by: 'world' })).data.at(-1)).toMatchObject({ value: 5, total: 17.5 });
    expect((await valuesOf(totals, { by: 'world' }, 'situation')).values).toEqual([5]);
  });

  it('in another unit is never added or averaged in', async () => {
    const own = [
      ['A', 'virus', { unit: 'per l' }, [1000]],
      ['B', 'virus', { unit: 'per g' }, [2]],
    ];
    const units = tableOf(own, { metrics: [{ name: 'virus', measure: 'rate' }] });
    expect(await valuesOf(units, { by: 'world', where: ['unit=per l', 'unit=per g'] })).toMatchObject({ values: [2] });
  });
});

describe('ci', () => {
  const file = tableOf(
    [
      ['A', 'a', {}, [81, 0, 29]],
      ['A', 'b', {}, [263, 20, 29]],
      ['A', 'beds', {}, [5]],
    ],
    { metrics: [{ name: 'beds', measure: 'level' }] },
  );
  const limitsOf = async (options) =>
    (await valuesOf(file, { ci: true, ...options })).data.flatMap(({ lower, upper }) => [lower, upper]);

  it("gives Wilson's limits as Newcombe (1998, Statistics in Medicine 17:857) works them", async () => {
    expect(await limitsOf({ per: 'b' })).toEqual(near([0.2553, 0.3662, 0, 0.1611, 0.883, 1], 4));
  });

  it('gives limits of a count at which its Poisson tails are 2.5%', async () => {
    const [lower, upper, ...ofZero] = await limitsOf({ to: '2024-01-14' });
    const atMost = (count, mean) => {
      let [term, sum] = [Math.exp(-mean), 0];
      for (let k = 0; k <= count; term *= mean / ++k) sum += term;
      return sum;
    };
    expect([1 - atMost(80, lower), atMost(81, upper), ...ofZero]).toEqual(near([0.025, 0.025, 0, -Math.log(0.025)]));
  });

  it.each([{ metric: 'beds' }, { metric: 'b', per: 'a', to: '2024-01-07' }])(
    'gives none for %j, with a note',
    async (options) => {
      expect(await valuesOf(file, { ...options, ci: true })).toMatchObject({
        data: [{ lower: null, upper: null }],
        codes: ['no-interval'],
      });
    },
  );
});
