import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { Analysis } from '../src';

const scratch = mkdtempSync(join(tmpdir(), 'epistream-places-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
let written = 0;

/** Each file is its lines, or its name and its lines. */
async function load(files, reading = {}, { replace = false } = {}) {
  const paths = files.map((file) => {
    const { name = 'table.csv', lines = file } = file;
    const folder = join(scratch, String(written++));
    mkdirSync(folder);
    writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
    return join(folder, name);
  });
  const warnings = [];
  const options = { dataset: 'x', reading, replace, materialise: [], onWarning: (text) => warnings.push(text) };
  const analysis = await Analysis.load(paths, options);
  const rows = async (query, options = {}) => (await analysis.query(query, options)).data;
  const pairs = async (query, options, key, value) =>
    Object.fromEntries((await rows(query, options)).map((row) => [row[key], row[value]]));
  return {
    rows,
    warnings: warnings.join('\n'),
    ids: async (options = {}) => (await rows('locations', options)).map(({ location }) => location),
    countries: () => pairs('locations', {}, 'location', 'country'),
    aggregates: async () => (await rows('locations')).filter((row) => row.aggregate).map((row) => row.location),
    /** Each area's figure on its last day. */
    values: (by, options = {}) => pairs('daily', { by, ...options }, 'area', 'value'),
    totals: (by, options = {}) => pairs('daily', { by, ...options }, 'area', 'total'),
    notes: async (query, options) => (await analysis.query(query, options)).meta.notes.join('\n'),
  };
}

const DAILY = { 'location-column': 'place', 'date-column': 'date', daily: 'n' };
const CUMULATIVE = { 'location-column': 'place', 'date-column': 'date', cumulative: 'n' };
const NESTED = { ...DAILY, 'location-column': ['place', 'part'] };

/** One day's rows for the names, with 1, 2, 4 and so on unless a name has `:figure`. */
const column = (names, date = '2021-01-04') => [
  'place,date,n',
  ...names.split('|').map((text, i) => `"${text.split(':')[0]}",${date},${text.split(':')[1] ?? 2 ** i}`),
];
const table = (...rows) => ['place,date,n', ...rows];
const nested = (...rows) => ['place,part,date,n', ...rows];
const series = (...rows) => ['Province/State,Country/Region,Lat,Long,3/13/20,3/14/20', ...rows];
const report = (name, ...rows) => ({ name, lines: ['Admin2,Province_State,Country_Region,Confirmed', ...rows] });

describe('a place column', () => {
  it.each([
    ['US', 'Georgia|Texas|New Jersey|New Mexico'],
    ['US', 'CA|DE|GA|TX'],
    ['US', 'US-CA|US-DE'],
    ['US', '01|06|13|48'],
    ['US', '01001|48201|6037.0|13121|36061|17031|04013|53033|12086|42101'],
    ['US', 'Harris, Texas|Fulton County, GA|Unknown, Texas'],
    ['US', 'Washington|Puerto Rico|Virgin Islands|New York City|Guam|Ohio'],
    ['Brazil', 'SP|RJ|MG|BA|PA|PE|AM|RS'],
    ['Brazil', 'São Paulo|Amazonas|Distrito Federal|Ceara'],
    ['Germany', 'Bayern|Thueringen|Baden-Württemberg|North Rhine-Westphalia'],
    ['Germany', 'BW|BY|BE|BB|HB|HH|HE|MV|NI|NW|RP|SL|SN|ST|SH|TH'],
    ['Canada', 'ON|QC|BC|AB|NL|PE|SK'],
    ['Canada', 'Ontario|Québec|Repatriated travellers|Nova Scotia'],
    ['France', "Île-de-France|Provence-Alpes-Côte d'Azur|Bretagne|La Réunion|Guadeloupe"],
    ['Spain', 'Andalucía|Cataluña|C. Valenciana|Madrid|País Vasco|Castilla La Mancha'],
    ['United Kingdom', 'England|Scotland|Wales|Northern Ireland'],
    ['Australia', 'NSW|VIC|QLD|WA|SA|TAS|NT|ACT'],
    ['Switzerland', 'ZH|BE|GE|VD|TI|LU|FR|AG'],
    ['India', 'Kerala|Punjab|Maharashtra|Delhi'],
    ['Mexico', 'Jalisco|México|Ciudad de México|Sonora'],
  ])('lies in %s when it holds %s', async (country, names) => {
    const dataset = await load([column(names)], DAILY);
    expect(await dataset.values('country')).toEqual({ [country]: 2 ** names.split('|').length - 1 });
  });

  it.each(['Georgia|Armenia|Turkey', 'DE|EL|FR|IT|NA', 'England|France|Spain', 'Luxembourg|Mexico|Niger'])(
    'holds countries when it is %s',
    async (names) => {
      const dataset = await load([column(names)], DAILY);
      expect(Object.keys(await dataset.values('country'))).toEqual(names.split('|').sort());
      expect(Object.keys(await dataset.values('continent'))).not.toContain('Other');
    },
  );

  it('of mostly unknown names has no real country in it', async () => {
    const dataset = await load([column('Region 1|Region 2|Region 10|Jordan|St Mary|National:31')], DAILY);
    expect(await dataset.values('continent')).toEqual({ Other: 31 });
    expect(Object.keys(await dataset.values('country'))).toHaveLength(5);
    await expect(dataset.ids({ country: 'JO' })).rejects.toThrow('unknown country');
  });

  it('follows --in', async () => {
    const districts = await load([column('SK München|LK Rosenheim|Deutschland:3')], { ...DAILY, in: 'DE' });
    expect(await districts.values('country')).toEqual({ Germany: 3 });
    const doubtful = await load([column('CA|DE|GA')], DAILY);
    expect(doubtful.warnings).toMatch(/parts of US, but may also be countries \(--in World\)/);
    const countries = await load([column('CA|DE|GA')], { ...DAILY, in: 'World' });
    expect(await countries.values('continent')).toEqual({ Africa: 4, America: 1, Europe: 2 });
    await expect(load([column('A')], { ...DAILY, in: 'Narnia' })).rejects.toThrow('option in must be');
  });

  it.each([
    ['Georgia|Texas|Ohio', 'Georgia'],
    ['Texas|Ohio|Iowa', 'Georgia'],
    ['Georgia', 'Texas|Ohio|Iowa'],
    ['TX|NY|OH', 'CA|DE'],
  ])('is read alike over the files %s and %s', async (first, second) => {
    const dataset = await load([column(first), column(second, '2021-01-05')], DAILY);
    expect(Object.keys(await dataset.values('country'))).toEqual(['US']);
    expect(Object.keys(await dataset.values('continent'))).toEqual(['America']);
  });

  it.each([
    ['Harris, Texas|Gaines, Texas|Texas, Oklahoma', { Oklahoma: 4, Texas: 3 }],
    ['48201|48165|40139', { Oklahoma: 4, Texas: 3 }],
    ['Finistère|Morbihan|Gironde', { Bretagne: 3, 'Nouvelle-Aquitaine': 4 }],
  ])('gives %s their provinces', async (names, provinces) => {
    expect(await (await load([column(names)], DAILY)).values('province')).toEqual(provinces);
  });

  it("takes no other country's numbers for FIPS codes, and finds their provinces under --in", async () => {
    expect(await (await load([column('31|33|35|41')], DAILY)).values('continent')).toEqual({ Other: 15 });
    expect((await load([column('01|02|04|05')], DAILY)).warnings).toContain('--in COUNTRY');
    const districts = await load([column('09162|9187|11001')], { ...DAILY, in: 'Germany' });
    expect(await districts.values('province')).toEqual({ Bayern: 3, Berlin: 4 });
  });

  it('has NA for a name, unless it holds nothing else', async () => {
    const [naples, rome] = ['ITA,NA,2020-06-13,5', 'ITA,RM,2020-06-13,50'];
    expect(await (await load([nested(naples, rome)], NESTED)).ids()).toEqual(['ITA/NA', 'ITA/RM']);
    expect(await (await load([nested(rome), nested(rome, naples), nested(naples)], NESTED)).ids()).toEqual([
      'ITA/NA',
      'ITA/RM',
    ]);
    expect(await (await load([nested(naples, 'FRA,NA,2020-06-13,1')], NESTED)).ids()).toEqual(['FRA', 'ITA']);
    expect(await (await load([series('NA,Peru,0,0,1,2', 'Hubei,China,0,0,1,2')])).ids()).toEqual([
      'China/Hubei',
      'Peru',
    ]);
  });
});

describe('a filter', () => {
  const counties = [
    'FIPS,Admin2,Province_State,Country_Region,11/26/20,11/27/20',
    '48201.0,Harris,Texas,US,1000,1100',
    '48165,Gaines,Texas,US,1,2',
    '40139,Texas,Oklahoma,US,10,12',
    '13145,Harris,Georgia,US,50,60',
    '72127,San Juan,Puerto Rico,US,5,6',
  ];
  const world = series(
    ',US,,,1,9',
    ',Brazil,,,1,3',
    ',Mexico,,,1,2',
    'Hong Kong,China,,,1,2',
    'Hubei,China,,,1,2',
    'French Guiana,France,,,1,2',
    ',Ghana,,,1,2',
    ',Ukraine,,,1,2',
    ',United Kingdom,,,1,2',
  );
  const texas = ['US/Texas/Gaines', 'US/Texas/Harris'];

  it.each([
    ...['Texas', 'tx', '48', 'US-TX', 'USA/Texas'].map((location) => [counties, { location }, texas]),
    ...['48201', 'Harris County, TX', 'Texas/Harris'].map((location) => [counties, { location }, ['US/Texas/Harris']]),
    [counties, { location: 'Texas, Oklahoma' }, ['US/Oklahoma/Texas']],
    [counties, { country: 'PR' }, ['US/Puerto Rico/San Juan']],
    [world, { country: 'Hong Kong' }, ['China/Hong Kong']],
    [world, { continent: 'South America' }, ['Brazil', 'France/French Guiana']],
    [world, { continent: 'North America' }, ['Mexico', 'US']],
    [world, { continent: 'Northern America' }, ['US']],
    [world, { continent: 'West Africa' }, ['Ghana']],
    [world, { continent: 'Eastern Europe', assign: 'Ukraine:Asia' }, []],
    [series('LOM,Italy,,,1,2', 'LAZ,Italy,,,1,2'), { location: 'Lombardia' }, ['Italy/LOM']],
  ])('%#: finds its places', async (file, options, ids) => {
    expect(await (await load([file])).ids(options)).toEqual(ids);
  });

  it('notes the other meanings of a name, and none for an id', async () => {
    const dataset = await load([counties]);
    expect(await dataset.notes('daily', { location: 'Texas' })).toMatch(
      /province Texas, and may also mean US\/Oklahoma\/Texas/,
    );
    expect(await dataset.notes('daily', { location: 'Harris' })).toMatch(/names 2 places/);
    expect(await dataset.notes('daily', { location: 'US/Oklahoma/Texas' })).toBe('');
    await expect(dataset.ids({ country: 'Georgia' })).rejects.toThrow('it is a province of US here');
  });

  it('agrees with the place search, which gives names and codes', async () => {
    const dataset = await load([counties]);
    expect(await dataset.rows('places', { search: 'texas' })).toMatchObject([
      { area: 'US/Texas', by: 'province', name: 'Texas', code: 'US-TX', numeric: '48', locations: 2 },
      { area: 'US/Oklahoma/Texas', name: 'Texas, Oklahoma', province: 'US/Oklahoma', numeric: '40139' },
      { name: 'Gaines, Texas' },
      { name: 'Harris, Texas' },
    ]);
    for (const { filter, locations } of await dataset.rows('places')) {
      expect(await dataset.ids(Object.fromEntries([filter.split('=')]))).toHaveLength(locations);
    }
    const found = await (await load([world])).rows('places', { search: 'UK' });
    expect(found.map(({ code }) => code)).toEqual(['GB', 'UA']);
  });
});

describe('an aggregate', () => {
  it.each([
    ['Austria|Belgium|Europe|World|High income|EU/EEA', ['EU/EEA', 'Europe', 'High income', 'World']],
    ['Texas|Ohio|United States', ['United States']],
    ['01|06|48|US', ['US']],
    ['Bayern|Hessen|Deutschland|Gesamt', ['Deutschland', 'Gesamt']],
    ['Ontario|Quebec|Canada', ['Canada']],
    ['SP|RJ|MG|Brasil', ['Brasil']],
    ['Bretagne|Normandie|France entière', ['France entière']],
    ['England|Wales|Scotland|UK', ['UK']],
    ['England|United Kingdom|France|Spain', ['England']],
    ['Jalisco|Sonora|Estado de México|México', ['México']],
    ['Europe|Asia|World', ['World']],
    ['Santiago|Distrito Nacional|La Vega|Azua', []],
    ['HHS Region 1|HHS Region 2|US National', ['US National']],
    ['Total', []],
  ])('among %s is %j', async (names, aggregates) => {
    expect(await (await load([column(names)], DAILY)).aggregates()).toEqual(aggregates);
  });

  it('is found below a country, and when its parts come in another file', async () => {
    const rows = ['Spain,Total,2021-01-04,3', 'Spain,Madrid,2021-01-04,3', 'Peru,Total,2021-01-04,1'];
    expect(await (await load([nested(...rows)], NESTED)).values('world')).toEqual({ World: 4 });
    for (const files of [
      [column('US:7'), column('Texas|Ohio|Iowa')],
      [column('Texas|Ohio|Iowa'), column('US:7')],
    ]) {
      expect(await (await load(files, DAILY)).values('country')).toEqual({ US: 7 });
    }
  });

  it('counts once however its country is asked for, with a note where it differs from its parts', async () => {
    const dataset = await load([column('Texas:30|Ohio:20|US:100')], DAILY);
    expect(await dataset.values('country', { country: 'USA' })).toEqual({ US: 50 });
    expect(await dataset.values('country', { location: 'USA' })).toEqual({ US: 100 });
    expect(await dataset.notes('daily', { by: 'country' })).toMatch(/50% less than its own row \(50 against 100\)/);
    expect(await dataset.notes('daily', { by: 'country', location: ['US', 'Ohio'] })).toMatch(/count twice/);
    const onlyPartial = 'the dataset has only part of US: Ohio; Texas';
    expect(await dataset.notes('daily', { by: 'country', location: 'Ohio' })).toBe(onlyPartial);
    expect(await (await load([column('Texas:30|Ohio:20|US:51')], DAILY)).notes('daily', { by: 'country' })).toMatch(
      /the file has its own row too: US/,
    );
  });

  it('that only may be one stays in, with a warning, until --aggregate names it', async () => {
    const file = nested(
      'France,,2020-03-14,2325',
      'France,Grand Est,2020-03-14,1085',
      'France,Ile-de-France,2020-03-14,1240',
    );
    const doubtful = await load([file], NESTED);
    expect(doubtful.warnings).toContain('--aggregate "France"');
    expect(await doubtful.values('country')).toEqual({ France: 4650 });
    const told = await load([file], { ...NESTED, aggregate: 'France' });
    expect([told.warnings, await told.values('country')]).toEqual(['', { France: 2325 }]);
    expect((await load([column('Ward 1:30|Ward 2:12|Trust:42')], DAILY)).warnings).toContain('--aggregate "Trust"');
    expect((await load([series(',France,,,1,9', 'Reunion,France,,,1,2')])).warnings).toBe('');
    await expect(load([file], { ...NESTED, aggregate: 'Frnace' })).rejects.toThrow('did you mean "France"');
  });
});

describe('two spellings', () => {
  const before = table('Turkey,2022-06-01,100', 'Turkey,2022-06-02,110', 'Peru,2022-06-01,1', 'Peru,2022-06-02,1');
  const after = table('Türkiye,2022-06-02,111', 'Türkiye,2022-06-03,130', 'Peru,2022-06-02,1', 'Peru,2022-06-03,1');

  it.each([
    ['Turkey', 'Türkiye', 'Peru'],
    ['Bavaria', 'Bayern', 'Hessen'],
    ['01001', '1001.0', '48201'],
  ])('such as %s and %s are one location under the later', async (old, name, other) => {
    const rows = [`${name},2022-06-02,140`, `${old},2022-06-01,100`, `${other},2022-06-01,0`, `${other},2022-06-02,0`];
    const dataset = await load([table(...rows)], { ...CUMULATIVE, ...(old === '01001' && { in: 'US' }) });
    expect(await dataset.totals('world')).toEqual({ World: 140 });
    expect(await dataset.ids({ location: old })).toEqual([name]);
  });

  it('keep the stored id on a merge, and take the file’s with --replace', async () => {
    expect(await (await load([before, after], CUMULATIVE)).totals('location')).toEqual({ Peru: 1, Turkey: 130 });
    const replaced = await load([before, after], CUMULATIVE, { replace: true });
    expect(await replaced.totals('location')).toEqual({ Peru: 1, Türkiye: 130 });
  });

  it('of a country make one area when a later file adds a province', async () => {
    const files = [nested('Turkey,Ankara,2021-01-04,1'), nested('Türkiye,Izmir,2021-01-04,2')];
    expect(await (await load(files, NESTED)).values('country')).toEqual({ Turkey: 3 });
  });

  it('take the other metrics along when a replacement renames them', async () => {
    const files = [
      { name: 'deaths.csv', lines: series(',Turkey,,,1,2') },
      { name: 'confirmed.csv', lines: series(',Türkiye,,,5,9') },
    ];
    const dataset = await load(files, {}, { replace: true });
    expect(await dataset.totals('location', { metric: 'deaths' })).toEqual({ Türkiye: 2 });
    expect(await dataset.totals('location', { 'as-of': 1 })).toEqual({ Turkey: 2 });
  });

  it('are one by a shared code, unless they report on one day or the gazetteer tells them apart', async () => {
    const owid = (...rows) => load([['iso_code,continent,location,date,total_cases', ...rows]]);
    expect(await (await owid('SWZ,Africa,Ngwane,2022-06-01,1', 'SWZ,Africa,Eswatini,2022-06-02,2')).ids()).toEqual([
      'Eswatini',
    ]);
    expect(await (await owid('SWZ,Africa,Ngwane,2022-06-01,1', 'SWZ,Africa,Eswatini,2022-06-01,2')).ids()).toHaveLength(
      2,
    );
    expect(await (await owid('SRB,Europe,Kosovo,2022-06-01,1', 'SRB,Europe,Serbia,2022-06-02,2')).ids()).toHaveLength(
      2,
    );
  });

  it("are not one by their province's code, nor when their days alternate", async () => {
    const header = 'FIPS,Admin2,Province_State,Country_Region,3/1/20,3/2/20,3/3/20';
    const ids = async (...rows) => (await load([[header, ...rows]])).ids();
    expect(await ids('19,Eastern,Iowa,US,1,,', '19,Western,Iowa,US,,2,3')).toHaveLength(2);
    expect(await ids('90019,Eastern,Iowa,US,1,,3', '90019,Western,Iowa,US,,2,')).toHaveLength(2);
    expect(await ids('46102,Shannon,South Dakota,US,1,,', '46102.0,Oglala Lakota,South Dakota,US,,2,3')).toHaveLength(
      1,
    );
  });

  it('stay apart, with a warning, when they share a day or are merely alike', async () => {
    const sameDay = await load([column('Turkey|Türkiye|Peru')], DAILY);
    expect([await sameDay.ids(), sameDay.warnings]).toEqual([
      ['Peru', 'Turkey', 'Türkiye'],
      expect.stringContaining('"Turkey" and "Türkiye"'),
    ]);
    const alike = await load([column('St Marys|Ward 2'), column("St. Mary's|Ward 2", '2021-01-05')], DAILY);
    expect([(await alike.ids()).length, alike.warnings]).toEqual([3, expect.stringContaining('almost alike')]);
  });

  it('are merged by --alias, in the file and in the dataset', async () => {
    const files = [
      table('Old Ward,2022-06-01,5', 'Annex,2022-06-01,1'),
      table('New Ward,2022-06-02,7', 'Annex,2022-06-02,1'),
    ];
    const dataset = await load(files, { ...CUMULATIVE, alias: 'Old Ward=New Ward' });
    expect(await dataset.values('location')).toEqual({ Annex: 0, 'New Ward': 2 });
    expect(await dataset.ids({ location: 'Old Ward' })).toEqual(['New Ward']);
    await expect(load([column('A|B')], { ...DAILY, alias: 'A=B' })).rejects.toThrow('differ on 2021-01-04');
    await expect(load([column('A|B')], { ...DAILY, alias: 'A' })).rejects.toThrow('must be OLD=NEW');
  });

  it('may hide behind a running total that ends, which gets a warning', async () => {
    const file = nested('Ohio,Unknown,2020-04-17,40', 'Ohio,Lake,2020-04-17,100', 'Ohio,Lake,2020-04-18,145');
    const dataset = await load([file], { ...CUMULATIVE, 'location-column': ['place', 'part'] });
    expect(dataset.warnings).toContain('"Ohio/Unknown" at 40 on 2020-04-17');
  });
});

describe('a Johns Hopkins daily report', () => {
  it.each([
    ['respells the mainland', [',France,France,1000'], [',,France,1100']],
    ['joins provinces', [',Bretagne,France,600', ',Corse,France,400'], [',,France,1100']],
    ['splits a country', [',,France,1000'], [',Bretagne,France,700', ',Corse,France,400']],
    ['regroups provinces', [',Alsace,France,600', ',Corse,France,400'], [',Grand Est,France,700', ',Corse,France,400']],
  ])('keeps a country’s total and its rise when it %s', async (_, first, second) => {
    const files = [report('03-21-2020.csv', ...first), report('03-22-2020.csv', ...second)];
    for (const order of [files, files.toReversed()]) {
      const dataset = await load(order);
      expect(await dataset.rows('daily', { by: 'country' })).toMatchObject([
        { total: 1000 },
        { value: 100, total: 1100 },
      ]);
      expect(dataset.warnings).not.toContain('--replace');
    }
  });

  it('follows a territory in and out of its country', async () => {
    const stored = series('Hong Kong,China,,,100,110', 'Reunion,France,,,5,6', ',France,,,3000,4000', ',Peru,,,0,0');
    const out = await load([
      stored,
      report('03-15-2020.csv', ',Hong Kong,Hong Kong SAR,120', ',,Reunion,7', ',France,France,4500'),
    ]);
    expect(await out.totals('world')).toEqual({ World: 4627 });
    expect(out.warnings).toMatch(/lacks 1 stored location, kept unchanged: Peru$/);
    const back = await load([
      report('03-21-2020.csv', ',,Reunion,45', ',,France,1000'),
      report('03-22-2020.csv', ',Reunion,France,47', ',,France,1100'),
    ]);
    expect(await back.totals('country')).toEqual({ France: 1147, Reunion: 0 });
    expect(await back.values('world')).toEqual({ World: 102 });
  });

  it('counts a repeated row once, and adds two spellings of a country', async () => {
    const rows = ['Cook,Illinois,US,102', 'Cook,Illinois,US,102', ',,Cape Verde,1', ',,Cabo Verde,3'];
    expect(await (await load([report('03-22-2020.csv', ...rows)])).totals('country')).toEqual({
      'Cabo Verde': 4,
      US: 102,
    });
  });

  it('says so when it replaces most of a dataset', async () => {
    const files = [series(',Peru,,,1,2', ',Chile,,,1,2'), report('03-14-2020.csv', ',,Peru,2')];
    expect((await load(files, {}, { replace: true })).warnings).toMatch(/withdraws most of the dataset: 3 of the 4/);
  });
});

it('reads a repeated day that agrees', async () => {
  const dataset = await load([['Country/Region,6/23/20,6/24/20,6/24/20', 'Peru,1,3,3', 'Chile,1,,4']]);
  expect(await dataset.totals('location')).toEqual({ Chile: 4, Peru: 3 });
});
