import { InputError, NotFoundError } from '@epistream/model';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { dailyFigures, given, together, totals } from '../../../test/support/pipeline';
import { answer, findQuery, parseRequest, renderCsv, renderJson } from '../src';

const IDS = [
  'Canada/Ontario',
  'Canada/Quebec',
  "Cote d'Ivoire",
  'France',
  'France/Reunion',
  'Georgia',
  'Italy/MAR',
  'Korea, South',
  'US/Georgia',
];
let pipeline;

beforeAll(async () => {
  const places = IDS.map((id, i) => totals(id, '2021-03-01', [0, i + 1, i * i], { attributes: { population: 10 } }));
  pipeline = await given(together(...places), dailyFigures('France', '2021-03-01', [1, 2, 3, 4]));
});

async function rendered(from, render, name, options = {}) {
  let text = '';
  for await (const piece of render(await answer(await from.status(), parseRequest(findQuery(name), options))))
    text += piece;
  return text;
}

describe('a place', () => {
  it('that is a state stands for its counties, and for no county of its name', async () => {
    const ids = ['US/Oklahoma/Texas', 'US/Texas/Bee', 'US/Texas/Polk', 'US/Texas City/Pier'];
    const counties = await given(together(...ids.map((id) => totals(id, '2021-03-01', [1]))));
    expect((await counties.rows('locations', { location: 'us/texas' })).map(([id]) => id)).toEqual(ids.slice(1, 3));
  });

  it.each([
    ...['korea, south', 'KR', 'kor', 'South Korea'].map((name) => [{ location: name }, ['Korea, South']]),
    [{ country: 'Republic of Korea' }, ['Korea, South']],
    [{ country: 'Côte d’Ivoire' }, ["Cote d'Ivoire"]],
    [{ country: 'United States' }, ['US/Georgia']],
    [{ location: 'France' }, ['France']],
    [{ location: 'FR' }, ['France']],
    [{ country: 'FR' }, ['France', 'France/Reunion']],
    [{ country: 'France', exclude: 'France' }, ['France/Reunion']],
    [{ location: 'Canada' }, ['Canada/Ontario', 'Canada/Quebec']],
    [{ location: ['Québec', 'RE'] }, ['Canada/Quebec', 'France/Reunion']],
    [{ location: 'Georgia' }, ['Georgia']],
    [{ continent: 'africa', location: 'Georgia' }, ["Cote d'Ivoire", 'France/Reunion', 'Georgia']],
    [{ continent: 'Oceania', assign: 'kr:oceania' }, ['Korea, South']],
  ])('is found by %j', async (options, ids) => {
    expect((await pipeline.rows('locations', options)).map(([id]) => id)).toEqual(ids);
  });
});

describe('a refusal', () => {
  it.each([
    ['daily', { location: 'Frnace' }, 'unknown location "Frnace"; did you mean "France"?'],
    ['daily', { location: 'Canda' }, 'did you mean "Canada"?'],
    ['daily', { location: 'Ontaro' }, 'did you mean "Ontario"?'],
    ['daily', { location: 'Morocco' }, 'unknown location "Morocco"'],
    ['daily', { exclude: 'Frnace' }, 'did you mean "France"?'],
    ['daily', { country: 'Itly' }, 'unknown country "Itly"; did you mean "Italy"?'],
    ['daily', { continent: 'Erope' }, 'unknown continent "Erope"; did you mean "Europe"?'],
    ['daily', { assign: 'France:Aisa' }, 'did you mean "Asia"?'],
    ['daily', { assign: 'France' }, 'option assign must be LOCATION:CONTINENT'],
    ['daily', { metric: 'case' }, 'unknown metric "case"; did you mean "cases"?'],
    ['daily', { metric: 'doses', 'as-of': 1 }, 'unknown metric "doses"'],
    ['daily', { per: 'pop' }, 'unknown attribute or metric "pop"; did you mean "population"?'],
    ['daily', { from: '2021-03-02', to: '2021-03-01' }, 'option from (2021-03-02) is after option to (2021-03-01)'],
    ['daily', { 'as-of': 3 }, 'no finished ingestion 3; its latest is 2'],
    ['thresholds', { metric: 'doses' }, 'thresholds needs running totals, and "doses" is a daily count'],
    ['forecasts', { metric: 'female.*' }, 'no metric matches "female.*"; the dataset has cases, doses'],
    ['compare', { x: 'cases' }, 'compare needs option y, one of population, cases, doses'],
    ['compare', { x: 'cases', y: 'dose' }, 'did you mean "doses"?'],
    ...['location', 'country', 'continent', 'metric', 'per'].flatMap((option) =>
      ['__proto__', 'constructor'].map((name) => ['daily', { [option]: name }, `"${name}"`]),
    ),
  ])('of %s %j names the cause', async (query, options, message) => {
    const error = await pipeline.query(query, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });

  it('of an unknown query suggests the nearest', () => {
    expect(() => findQuery('weekly')).toThrow(
      new NotFoundError('unknown query "weekly"; did you mean "weekly-stats"?'),
    );
  });
});

describe('an answer', () => {
  it('gives the options in force, and the last date of its own metric', async () => {
    const { meta } = await pipeline.query('clusters', { feature: 'curve', from: '2021-03-02' });
    expect(meta).toMatchObject({ ingestion: 2, lastDate: '2021-03-03', complete: true });
    expect(meta.options).toMatchObject({ metric: 'cases', from: '2021-03-02', to: null, top: 50, algorithm: 'kmeans' });
    expect((await pipeline.query('daily', { metric: 'doses' })).meta.lastDate).toBe('2021-03-04');
  });

  it('gives Pearson’s r over the locations that have both measures', async () => {
    const place = (id, total, attributes) => totals(id, '2021-03-01', [total], { attributes });
    const own = await given(
      together(
        place('Chad', 1, { age: 1 }),
        place('Fiji', 3, { age: 2 }),
        place('Peru', 2, { age: 3 }),
        place('Togo', 99, {}),
      ),
    );
    expect((await own.query('compare', { x: 'age', y: 'cases' })).meta.r).toBeCloseTo(0.5, 12);
  });

  it('gives equal forecasts to the lower id, whatever figures they come from', async () => {
    const series = { Chad: [1, 1, 2], Fiji: [1, 5, 1] };
    const own = await given(
      together(...Object.entries(series).map(([id, doses]) => dailyFigures(id, '2021-03-29', doses))),
    );
    expect((await own.rows('forecasts')).map((row) => row.slice(2))).toEqual([
      [1, 'Chad', 7 / 3],
      [2, 'Fiji', 7 / 3],
    ]);
  });

  it('is the same in JSON, in CSV and in memory, with rows or without', async () => {
    for (const options of [{ metric: 'doses' }, { by: 'country', smooth: 3 }, { from: '2030-01-01' }]) {
      const result = await pipeline.query('daily', options);
      const lines = [
        result.meta.columns,
        ...result.data.map((row) => Object.values(row).map((cell) => String(cell ?? ''))),
      ];
      expect(JSON.parse(await rendered(pipeline, renderJson, 'daily', options))).toEqual(result);
      expect(parse(await rendered(pipeline, renderCsv, 'daily', options))).toEqual(lines);
    }
  });
});

describe('names that mean something to JavaScript or to a spreadsheet', () => {
  it('are places, metrics and attributes like any other', async () => {
    const own = await given(
      together(
        totals('__proto__', '2021-03-01', [1, 7], { metric: 'constructor', attributes: { toString: 2 } }),
        totals('=cmd', '2021-03-01', [5, 1], { metric: 'constructor' }),
      ),
    );
    expect(await own.rows('monthly-means', { per: 'toString' })).toEqual([
      ['=cmd', '2021-03', 2, -4, null],
      ['__proto__', '2021-03', 2, 6, 1.5],
    ]);
    expect(await own.values('__proto__', { metric: 'constructor' })).toEqual([0, 6]);
    expect(await rendered(own, renderCsv, 'monthly-means')).toContain(
      "\n'=cmd,2021-03,2,-4,-2\n__proto__,2021-03,2,6,3\n",
    );
  });

  it('do not let an attribute take the place of a column', async () => {
    const attributes = { latitude: 1, 'attribute.latitude': 2, country: 3 };
    const own = await given(totals('Chad', '2021-03-01', [1], { attributes }));
    expect((await own.query('locations')).data).toEqual([
      {
        ...{
          location: 'Chad',
          country: 'Chad',
          continent: 'Africa',
          latitude: null,
          longitude: null,
          aggregate: false,
        },
        ...{ 'attribute.latitude': 1, 'attribute.country': 3, 'attribute.attribute.latitude': 2 },
      },
    ]);
  });
});
