import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { buildGazetteer } from '../../../scripts/generate-gazetteer';
import { describeWithReference, reference } from '../../../test/support/reference';
import { describeLocation, parseContinent, territoryCode } from '../src';
import gazetteer from '../src/gazetteer.generated.json';

const facts = (id, more = {}) => ({ id, country: id.split('/')[0], ...more });
const at = (latitude, longitude) => ({ coordinates: { latitude, longitude } });
const continentOf = (id, more) => describeLocation(facts(id, more)).continent;

describe('the continent of a location', () => {
  it.each(
    Object.entries({
      Africa: ['Gambia, The', 'The Gambia', 'France/Réunion', 'France/Mayotte', 'Reunion', 'Cape Verde', 'Swaziland'],
      America: ['US/Georgia', 'US/Hawaii', 'US/Texas/Nauru', 'Denmark/Greenland', 'Netherlands/Saba', 'St. Martin'],
      Antarctica: ['Antarctica'],
      Asia: ['Mainland China', 'Taiwan*', 'Hong Kong SAR', 'China/Unknown', 'Turkey', 'Cyprus', 'Northern Cyprus'],
      Europe: ['Russia', 'Italy/ABR', 'Italy/MAR', 'England', 'Channel Islands', 'Spain/Ceuta', 'France/Guam'],
      Oceania: ['US/Guam', 'US/Northern Mariana Islands/Unassigned', 'United Kingdom/Pitcairn', 'Micronesia (country)'],
    }).flatMap(([continent, ids]) => ids.map((id) => [id, continent])),
  )('follows from the bare id %s', (id, continent) => {
    expect(continentOf(id)).toBe(continent);
  });

  it.each(['Cruise Ship/Diamond Princess', 'Others', 'MS Zaandam', 'MV Hondius', 'Summer Olympics 2032'])(
    'is none for %s, wherever the file puts it',
    (id) => {
      expect(continentOf(id, at(35.44, 139.64))).toBeNull();
    },
  );

  it.each(['World', 'Atlantis', '__proto__', 'constructor', '/', '日本'])('is none for the unknown %s', (id) => {
    expect(continentOf(id)).toBeNull();
  });

  it("follows coordinates into a country's own overseas territory, and nowhere else", () => {
    expect(continentOf('France/Saint-Denis', at(-20.9, 55.45))).toBe('Africa');
    expect(continentOf('US/Hagatna', at(13.47, 144.75))).toBe('Oceania');
    expect(continentOf('US/Hawaii/Maui', at(20.8, -156.3))).toBe('America');
    expect(continentOf('Canada/Diamond Princess', at(35.44, 139.64))).toBe('America');
    expect(continentOf('Denmark/Embassy', at(64.15, -21.9))).toBe('Europe');
  });

  it('follows coordinates for a country of unknown name', () => {
    expect(continentOf('Nippon', at(36, 138))).toBe('Asia');
    expect(continentOf('Rossiya', at(60, 100))).toBe('Europe');
    expect(continentOf('Kalaallit Nunaat', at(72, -40))).toBe('America');
    expect(continentOf('Kuzey Kıbrıs', at(35.25, 33.5))).toBe('Asia');
    expect(continentOf('Atlantis', at(30, -40))).toBeNull();
  });

  it.each([
    ['NA', 'Africa'],
    ['NAM', 'Africa'],
    ['OWID_KOS', 'Europe'],
    ['OWID_NAM', null],
  ])('follows the code %s', (code, continent) => {
    expect(continentOf('Somewhere', { code })).toBe(continent);
  });

  it("is the file's own, where it gives one", () => {
    expect(continentOf('Cyprus', { continent: 'Europe' })).toBe('Europe');
    expect(continentOf('Cyprus', { continent: null })).toBeNull();
  });
});

describe('a location that is already known', () => {
  it('keeps what the new facts leave out, and merges attributes', () => {
    const first = { continent: 'Europe', aggregate: true, attributes: { population: 1, centres: 2 }, ...at(35, 33) };
    const known = describeLocation(facts('Cyprus', first));
    const next = describeLocation(facts('Cyprus', { attributes: { population: 3 }, ...at(0, 0) }), known);
    expect(next).toEqual({ ...known, attributes: { population: 3, centres: 2 } });
  });

  it("lets new coordinates mend a look-up, but not a file's own continent", () => {
    const moved = (id, first, position) =>
      describeLocation(facts(id, position), describeLocation(facts(id, first))).continent;
    expect(moved('Nippon', {}, at(36, 138))).toBe('Asia');
    expect(moved('France/Saint-Denis', {}, at(-20.9, 55.45))).toBe('Africa');
    expect(moved('Cyprus', { continent: 'Europe' }, at(35, 33))).toBe('Europe');
  });

  it.each([{}, at(0, 0), at(36, 138), { code: 'NA' }, { code: 'NA', ...at(36, 138) }, { continent: null }])(
    'is unchanged by the same facts again: %j',
    (more) => {
      for (const id of ['France/Somewhere', 'Nippon']) {
        const known = describeLocation(facts(id, more));
        expect(describeLocation(facts(id, more), known)).toEqual(known);
      }
    },
  );
});

describe('names', () => {
  it.each(
    Object.entries({
      KR: ['KR', 'kor', 'South Korea', 'Korea, South', 'Korea, Rep.'],
      KP: ['Korea, North', "Korea (Democratic People's Republic of)"],
      US: ['us', 'USA', 'U.S.', 'United States'],
      GB: ['UK', 'united kingdom'],
      CD: ['Congo (Kinshasa)', 'Congo, Dem. Rep.'],
      CG: ['Congo', 'Congo (Brazzaville)'],
      CI: ['Côte d’Ivoire', "cote d'ivoire"],
      AD: ['AND'],
      IS: ['is'],
      ST: ['st'],
      MF: ['St Martin'],
      SX: ['Sint Maarten (Dutch part)'],
    }),
  )('give the code %s', (code, names) => {
    expect(names.map(territoryCode)).toEqual(names.map(() => code));
  });

  it.each(['', 'Europe', 'England', 'Northern Ireland', 'EU', 'Republic', 'toString'])('give no code: %j', (name) => {
    expect(territoryCode(name)).toBeUndefined();
  });

  it('give continents', () => {
    const names = ['EUROPE', ' asia ', 'North America', 'south america', 'Americas', 'Eurasia', ''];
    expect(names.map(parseContinent)).toEqual([
      'Europe',
      'Asia',
      'America',
      'America',
      'America',
      undefined,
      undefined,
    ]);
  });
});

it('has a gazetteer that is current (else run `npx tsx scripts/generate-gazetteer.ts`)', () => {
  expect(gazetteer).toEqual(buildGazetteer());
});

describeWithReference('real files', () => {
  const rowsOf = (path) => {
    const bytes = readFileSync(reference(path));
    return parse(path.endsWith('.gz') ? gunzipSync(bytes) : bytes, { from_line: 2, relax_column_count: true });
  };

  it('gives the final Johns Hopkins file its expected continents without loading the borders', () => {
    const { cache, resolve } = createRequire(import.meta.url);
    const borders = resolve('@rapideditor/country-coder');
    delete cache[borders];
    const found = [];
    for (const [province, country, latitude, longitude] of rowsOf('data/jhu/confirmed_global.csv')) {
      const id = province ? `${country}/${province}` : country;
      const { continent } = describeLocation(facts(id, at(Number(latitude), Number(longitude))));
      found.push([id, continent ?? '']);
    }
    expect(borders in cache).toBe(false);
    describeLocation(facts('Nippon', at(36, 138)));
    expect(borders in cache).toBe(true);
    expect(found).toEqual(rowsOf('expected/continents.csv'));
  });

  it("knows each of the WHO's names by the code that it gives", () => {
    const rows = rowsOf('data/who/WHO-COVID-19-global-data_2023-12.csv.gz').filter(([, , name]) => name);
    const codes = new Map(rows.map(([, code, name]) => [name, code]));
    expect(new Map([...codes.keys()].map((name) => [name, territoryCode(name)]))).toEqual(codes);
  });

  it('knows every country of an early daily report by name', () => {
    const unplaced = new Set();
    for (const [, country] of rowsOf('data/jhu/03-21-2020.csv')) if (!continentOf(country)) unplaced.add(country);
    expect([...unplaced]).toEqual(['Cruise Ship']);
  });
});
