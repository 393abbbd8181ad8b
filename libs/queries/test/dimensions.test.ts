import { describe, expect, it, vi } from 'vitest';
import { given } from '../../../test/support/pipeline';
import { tableOf, valuesOf } from './support';

const AGE = {
  name: 'age',
  kind: 'parts',
  divides: 'people',
  totals: ['all'],
  unknown: [''],
  bands: {
    '0-4': { from: 0, below: 5 },
    '5-17': { from: 5, below: 18 },
    '0-17': { from: 0, below: 18 },
    '18+': { from: 18 },
  },
};
const DISEASE = {
  name: 'disease',
  kind: 'alternatives',
  default: 'Influenza',
  contains: { Influenza: ['Influenza A'] },
};

const rowsOf = (place, column, figures) =>
  Object.entries(figures).map(([label, figure]) => [place, 'cases', { [column]: label }, [figure]]);

describe('parts', () => {
  const ages = tableOf(
    [
      ...rowsOf('A', 'age', { all: 120, '0-17': 10, '18+': 100 }),
      ...rowsOf('B', 'age', { '0-17': 20, '18+': 200, '': 1 }),
      ...rowsOf('C', 'age', { '0-4': 3, '5-17': 30, '18+': 300 }),
    ],
    { dimensions: [AGE] },
  );

  it.each([{}, { where: 'age=all' }, { from: '2024-01-07' }])(
    'add up where a place has no total, in its own bands, with %j',
    async (options) => {
      expect((await valuesOf(ages, options)).values).toEqual([120, 221, 333]);
    },
  );

  it('count once beside a label that contains them', async () => {
    const { values, codes } = await valuesOf(ages, { where: ['age=0-4', 'age=0-17'], location: ['A', 'B'] });
    expect([values, codes]).toEqual([[10, 20], ['parts-overlap']]);
  });

  it('are added within one breakdown only', async () => {
    const group = {
      name: 'group',
      kind: 'parts',
      breakdowns: [
        ['young', 'old'],
        ['f', 'm'],
      ],
    };
    const file = tableOf(
      [...rowsOf('A', 'group', { young: 1, old: 2, f: 2, m: 1 }), ...rowsOf('B', 'group', { f: 10, m: 20 })],
      { dimensions: [group] },
    );
    expect((await valuesOf(file)).values).toEqual([3, 30]);
    expect((await valuesOf(file, { where: ['group=old', 'group=f'] })).codes).toContain('parts-overlap');
  });

  it('mean nothing by their spelling', async () => {
    const file = tableOf(rowsOf('A', 'age', { total: 1, x: 2 }), { dimensions: [{ name: 'age', kind: 'parts' }] });
    expect((await valuesOf(file)).values).toEqual([3]);
  });
});

describe('alternatives', () => {
  const file = tableOf(rowsOf('A', 'disease', { Botulism: 1, Influenza: 100, 'Influenza A': 60 }), {
    dimensions: [DISEASE],
  });

  it("give the schema's default, and say so", async () => {
    const { values, codes, meta } = await valuesOf(file);
    expect([values, codes, meta.labels]).toEqual([
      [100],
      ['label-chosen'],
      [{ column: 'disease', values: ['Influenza'] }],
    ]);
  });

  it('add when they are named, but for one within another', async () => {
    const { values, codes } = await valuesOf(file, {
      where: ['disease=Botulism', 'disease=Influenza', 'disease=influenza a'],
    });
    expect([values, codes]).toEqual([[101], ['parts-overlap']]);
  });

  it('are split into rows, each stratum being read once', async () => {
    const pipeline = await given(file);
    const reads = async (options) => {
      const read = vi.spyOn(pipeline.store, 'read').mockClear();
      const { data } = await pipeline.query('series', options);
      return [data, read.mock.calls.filter(([, table]) => table.includes('reports')).length];
    };
    const [, forOne] = await reads({ where: 'disease=Botulism' });
    const [data, forAll] = await reads({ split: 'Disease', per: 'total:disease' });
    expect(data.map(({ disease, value }) => [disease, value])).toEqual([
      ['Botulism', 1 / 101],
      ['Influenza', 100 / 101],
      ['Influenza A', 60 / 101],
    ]);
    expect([forOne > 0, forAll <= 3 * forOne]).toEqual([true, true]);
  });

  it('are split in signals too, with notes that name their labels', async () => {
    const weeks = (figure) => Array.from({ length: 20 }, () => figure);
    const rows = [
      ['A', 'cases', { disease: 'Botulism' }, weeks(20).slice(17)],
      ['A', 'cases', { disease: 'Influenza' }, [...weeks(20), 90]],
    ];
    const { data, meta } = await valuesOf(
      tableOf(rows, { dimensions: [DISEASE] }),
      { split: 'disease', method: 'ears' },
      'alerts',
    );
    expect(data).toMatchObject([{ value: 90, alarm: true, disease: 'Influenza' }]);
    expect(meta.notes).toEqual([expect.stringMatching(/^disease=Botulism: A: not tested/)]);
  });

  it.each([
    [{ split: 'sex' }, 'unknown stratum column "sex"'],
    [{ per: 'total' }, 'must name a part'],
  ])('refuse %j', async (options, message) => {
    await expect(valuesOf(file, options)).rejects.toThrow(message);
  });
});

describe('withheld counts', () => {
  const file = tableOf([
    ['A', 'cases', {}, [9, '<5']],
    ['B', 'cases', {}, ['<5', '<5']],
    ['C', 'cases', {}, [7, 6]],
  ]);

  it('leave their places among those that have reported', async () => {
    const { data, meta } = await valuesOf(file, { by: 'world' });
    expect(data).toMatchObject([
      { value: 16, reporting: 3 },
      { value: 6, reporting: 3 },
    ]);
    expect(meta.noteCodes).toEqual([{ code: 'counts-withheld', params: { metric: 'cases', count: 3 } }]);
  });

  it.each(['monthly-means', 'trends', 'situation'])(
    'are counted in %s, for the places and days asked for',
    async (query) => {
      const { meta } = await valuesOf(file, { exclude: 'A', from: '2024-01-08' }, query);
      expect(meta.noteCodes).toContainEqual({ code: 'counts-withheld', params: { metric: 'cases', count: 1 } });
    },
  );

  it('do not hide that other places have stopped', async () => {
    const weeks = (first, later) => [first, first, first, first, ...(later ? [later, later, later] : [])];
    const rows = (later) => [
      ['A', 'cases', {}, weeks(9, 9)],
      ['B', 'cases', {}, weeks('<5', '<5')],
      ['C', 'cases', {}, weeks(7, later)],
    ];
    const codesOf = async (later) => (await valuesOf(tableOf(rows(later)), { by: 'world' }, 'monthly-means')).codes;
    expect(await codesOf(undefined)).toContain('fewer-report');
    expect(await codesOf('<5')).not.toContain('fewer-report');
  });

  it('are never shown as 0', async () => {
    expect((await valuesOf(file, { location: 'B' })).values).toEqual([null, null]);
  });
});

describe("an agency's own levels", () => {
  const places = {
    levels: [
      { name: 'district', plural: 'districts' },
      { name: 'region', plural: 'regions' },
    ],
    whole: 'Ruritania',
  };
  const square = [
    [
      [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 0],
      ],
    ],
  ];
  const facts = {
    Coast: { within: { region: 'Coast' }, shape: square },
    Bay: { within: { region: 'Coast' } },
    Peak: { within: { region: 'Hills' } },
  };
  const rows = [
    ['Coast', 'cases', {}, [1, 1]],
    ['Bay', 'cases', {}, [10]],
    ['Peak', 'cases', {}, [100]],
    ['Both', 'cases', {}, [111, 1]],
  ];
  const file = tableOf(rows, { places: { ...places, aggregates: { Both: true } }, facts });

  it.each([
    [{ by: 'Region' }, [11, 100]],
    [{ by: 'district' }, [10, 1, 100]],
    [{ by: 'world', location: 'hills' }, [100]],
    [{ by: 'world', location: 'Coast' }, [1]],
    [{ by: 'world', location: 'region:Coast' }, [11]],
    [{ by: 'world', exclude: 'Hills' }, [11]],
  ])('take %j', async (options, expected) => {
    expect((await valuesOf(file, { ...options, to: '2024-01-07' })).values).toEqual(expected);
  });

  it('are listed when by is none of them', async () => {
    await expect(valuesOf(file, { by: 'county' })).rejects.toThrow('continent, world, district, region, not "county"');
  });

  it('lend notes their words', async () => {
    const { meta } = await valuesOf(file, { by: 'world' });
    expect(meta.notes).toContainEqual(expect.stringMatching(/^far fewer districts report.*: Ruritania has 1/));
  });

  it('are among the places and the shapes', async () => {
    expect((await valuesOf(file, { search: 'hills' }, 'places')).data).toMatchObject([
      { area: 'Hills', by: 'region', filter: 'location=region:Hills' },
    ]);
    expect((await valuesOf(file, { by: 'region' }, 'shapes')).data).toEqual([
      { area: 'Coast', shape: JSON.stringify(square) },
    ]);
  });
});

describe('a running total', () => {
  const file = tableOf(
    [
      ['A', 'cases', {}, [50, 60, 55]],
      ['B', 'cases', {}, [1, 2, 70]],
    ],
    { metrics: [{ name: 'cases', cumulative: true }] },
  );

  it.each(['series', 'daily'])("that falls is called the publisher's correction in %s", async (query) => {
    expect((await valuesOf(file, {}, query)).meta.noteCodes).toContainEqual({
      code: 'negative-is-correction',
      params: { count: 1, areas: ['A'] },
    });
    expect((await valuesOf(file, { to: '2024-01-14' }, query)).codes).not.toContain('negative-is-correction');
  });

  it('that passed a threshold before from did not pass it on that day', async () => {
    const { data, codes } = await valuesOf(file, { above: 10, from: '2024-01-10' }, 'thresholds');
    expect([data, codes]).toEqual([[{ rank: 1, area: 'B', date: '2024-01-21', total: 70 }], ['passed-earlier']]);
  });
});
