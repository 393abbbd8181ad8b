import { range } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { describe, expect, it } from 'vitest';
import { readPlaces } from '../src';
import { factsOf, fileOf, optionsOf } from './support';

const locationOf = (given) => {
  const facts = typeof given === 'string' ? { id: given } : given;
  return describeLocation({ country: facts.id.split('/')[0], ...facts });
};

/** A dataset of those locations, with a count that is split by those dimensions. */
function datasetOf(ids, { labels = {}, missing }: { labels?: Record<string, string[]>; missing?: 'zero' } = {}) {
  const strata = Object.entries(labels).flatMap(([name, values]) => values.map((label) => ({ [name]: label })));
  const metric = { name: 'cases', kind: 'daily' as const, missing };
  return {
    locations: ids.map(locationOf),
    metrics: strata.length ? strata.map((labels) => ({ ...metric, stratum: { metric: 'cases', labels } })) : [metric],
    schema: {
      places: { levels: [{ name: 'district', plural: 'districts' }], whole: 'all districts' },
      dimensions: Object.keys(labels).map((name) => ({ name, kind: 'parts' as const })),
      metrics: [],
    },
  };
}

const TWO = datasetOf(['Northfield', 'Eastmere']);
const places = (content, outline = TWO) => readPlaces(fileOf(content), optionsOf(), outline);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
/** One location's populations, by year and labels. */
const sizesOf = (publication, id = 'Northfield') =>
  Object.fromEntries(
    factsOf(publication)[id].populations.map(({ year, labels = {}, size }) => [
      [year, ...Object.values(labels)].filter(Boolean).join(' ') || 'all',
      size,
    ]),
  );

describe('a table of places', () => {
  it('gives levels, populations and coordinates, and lists what matches nothing both ways', async () => {
    const found = await places(
      [
        'Mid-year estimates;;;;;;',
        'code;district;region_code;region;Einwohner;lat;lon',
        '1;NORTHFIELD;R1;Coast;50.000;51,5;-1,25',
        '2;Eastmere;R1;Coast;30.000;51,6;-1',
        '3;Southgate;R2;Hills;90.000;51;-1',
        ';Total;;;170.000;;',
      ],
      datasetOf(['Northfield', 'Eastmere', 'Westby']),
    );
    expect(found.metrics).toEqual([]);
    expect(found.schema!.places.levels.map(({ name }) => name)).toEqual(['district', 'region']);
    expect(factsOf(found).Northfield).toMatchObject({
      within: { region: 'Coast' },
      populations: [{ size: 50_000 }],
      coordinates: { latitude: 51.5, longitude: -1.25 },
    });
    expect(found.report).toMatchObject({ matched: 2, added: [], onlyInFile: ['Southgate'], onlyInDataset: ['Westby'] });
    expect(codesOf(found)).toEqual(['row-skipped', 'places-only-in-file', 'places-only-in-dataset']);
  });

  it('adds a place with people and no case where missing rows are 0, unless it may be a misspelling', async () => {
    const table = [
      'district,region,population',
      'Northfeild,Coast,5',
      'Eastmere,Coast,3',
      'Southgate,Hills,9',
      'Coast,,8',
    ];
    const { report } = await places(table, datasetOf(['Northfield', 'Eastmere'], { missing: 'zero' }));
    expect(report).toMatchObject({ added: ['Southgate'], onlyInFile: ['Northfeild'], onlyInDataset: ['Northfield'] });
  });

  it('tells namesakes apart by their higher places or codes, and else pairs none of them', async () => {
    const dataset = datasetOf(['Oregon/Washington', 'Utah/Washington', 'Utah/Iron'], { missing: 'zero' });
    const rows = [
      'Washington,Utah,180',
      'Washington,Oregon,600',
      'Iron,Utah,57',
      'Washington,Ohio,59',
      'Lane,Oregon,380',
    ];
    const found = await places(['county,state,population', ...rows], dataset);
    expect([sizesOf(found, 'Utah/Washington'), sizesOf(found, 'Oregon/Washington')]).toEqual([
      { all: 180 },
      { all: 600 },
    ]);
    expect(found.report.added).toEqual(['Ohio/Washington', 'Oregon/Lane']);

    const coded = ['code,name,population', '01,Newport,10', '02,Newport,20', '03,Eastmere,30'];
    expect(sizesOf(await places(coded, datasetOf([{ id: 'Newport', code: '2' }, 'Eastmere'])), 'Newport')).toEqual({
      all: 20,
    });
    const unsure = await places(coded, datasetOf(['Newport', 'Eastmere']));
    expect([Object.keys(factsOf(unsure)), codesOf(unsure).at(-1)]).toEqual([['Eastmere'], 'places-ambiguous']);
  });

  it('adds up the places of a table that is finer than the dataset', async () => {
    const table = ['district,region,population', 'Northfield,Coast,5', 'Eastmere,Coast,3', 'Southgate,Hills,9'];
    const found = await places(table, datasetOf(['Coast', 'Hills']));
    expect([sizesOf(found, 'Coast'), sizesOf(found, 'Hills')]).toEqual([{ all: 8 }, { all: 9 }]);
  });

  const BY_AGE = datasetOf(['Northfield'], {
    labels: { age_group: ['0-14', '15-64', '65+', 'unknown'], sex: ['F', 'M'] },
  });

  it("adds single years of age, in long form, to the dataset's bands and sexes", async () => {
    const rows = [2020, 2021].flatMap((year) =>
      ['Hombres', 'Mujeres'].flatMap((sex, s) =>
        range(0, 91).map((age) => `Northfield,${year},${sex},${age},${s + year - 2019}`),
      ),
    );
    const sizes = sizesOf(await places(['municipio,año,sexo,edad,valor', ...rows], BY_AGE));
    expect(sizes).toMatchObject({ 2020: 273, 2021: 455, '2020 0-14': 45, '2021 F 65+': 78, '2020 M': 91 });
  });

  it('reads years, ages and sexes from headings, and no other figure', async () => {
    const years = await places(['name,area_2020,pop2019,2020,density', 'Northfield,7,100,110,3', 'Eastmere,8,50,55,4']);
    expect(sizesOf(years)).toEqual({ 2019: 100, 2020: 110 });
    const header = 'name,total,male,female,age_0_4,age_5_14,age_15_69,age_70_plus,% 65+,median_age';
    const parts = await places([header, 'Northfield,100,48,52,5,10,70,15,20,41'], BY_AGE);
    expect(sizesOf(parts)).toEqual({ all: 100, M: 48, F: 52, '0-14': 15 });
    expect(parts.report.labelsOnlyInDataset).toEqual(['age_group=15-64', 'age_group=65+']);
  });

  it('gives no whole from ages that leave some out', async () => {
    const found = await places(['name,age,population', 'Northfield,15-64,70', 'Northfield,65+,15'], BY_AGE);
    expect(sizesOf(found)).toEqual({ '15-64': 70, '65+': 15 });
  });

  it.each([
    [['name,population', 'Nowhere,5'], /no column names any of the dataset's places, which are "Northfield"/],
    [['name,population', 'Northfield,5', 'Northfield,6'], /line 3.*two populations, 5 on line 2 and 6 here/],
    [['name,population', 'Northfield,-5'], /"-5" is not a number of people/],
    [['name,beds', 'Northfield,5'], /no population was found in "beds"/],
    [['name,variant,population', 'Northfield,low,5', 'Northfield,high,6'], /variant=low/],
  ])('is refused with its cause (%#)', async (table, cause) => {
    await expect(places(table)).rejects.toThrow(cause);
  });
});

describe('GeoJSON of places', () => {
  const collection = (rings) =>
    JSON.stringify({
      type: 'FeatureCollection',
      features: Object.entries(rings).map(([name, ring]) => ({
        type: 'Feature',
        properties: { name, population: 10 },
        geometry: { type: 'Polygon', coordinates: [ring] },
      })),
    });

  it('is simplified so that neighbours still share their border, and gives each a centre', async () => {
    const border = range(0, 30_001).map((i) => [1 + 0.01 * Math.sin(i / 50) ** 3, i / 30_000]);
    const found = factsOf(
      await places(
        collection({ Northfield: [[0, 0], ...border, [0, 1], [0, 0]], Eastmere: [[2, 0], ...border, [2, 1], [2, 0]] }),
      ),
    );
    const [west, east] = [found.Northfield, found.Eastmere].map(
      ({ shape }) => new Set(shape[0][0].filter(([x]) => x > 0 && x < 2).map(String)),
    );
    expect(west).toEqual(east);
    expect(west!.size).toBeLessThan(6000);
    expect(found.Eastmere.coordinates.longitude).toBeCloseTo(1.5, 2);
    expect(found.Eastmere.coordinates.latitude).toBeCloseTo(0.5, 2);
  });

  it('keeps its populations and warns when its shapes are not in degrees', async () => {
    const ring = [
      [4e5, 3e5],
      [5e5, 3e5],
      [5e5, 4e5],
      [4e5, 3e5],
    ];
    const found = await places(collection({ Northfield: ring, Eastmere: ring }));
    expect([factsOf(found).Eastmere.shape, sizesOf(found), codesOf(found)]).toEqual([
      undefined,
      { all: 10 },
      ['shapes-ignored'],
    ]);
  });

  it('may be well-known text in a table', async () => {
    const found = await places(['name,the_geom', 'Northfield,"MULTIPOLYGON (((0 0, 0 2, 2 2, 2 0, 0 0)))"']);
    expect(factsOf(found).Northfield.coordinates).toEqual({ latitude: 1, longitude: 1 });
  });
});

it("keeps a place's own facts through later files", () => {
  const own = {
    within: { region: 'Coast' },
    shape: [],
    populations: [
      { size: 5, year: 2020 },
      { size: 6, year: 2021 },
    ],
  };
  const known = locationOf({ id: 'Northfield', ...own });
  const later = (facts) => describeLocation({ id: 'Northfield', country: 'Northfield', ...facts }, known);
  expect(later({})).toEqual(known);
  const populations = [{ size: 7, year: 2021 }];
  expect(later({ populations }).populations).toEqual([own.populations[0], ...populations]);
  expect(later({ populations, replacesPopulations: true }).populations).toEqual(populations);
});
