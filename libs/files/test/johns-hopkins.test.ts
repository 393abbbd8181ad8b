import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  factsOf,
  namesOf,
  outlineOf,
  read,
  refusalText,
  SERIES,
  SERIES_HEADER,
  SERIES_READ,
  seriesOf,
  zipOf,
} from './support';

describe('a Johns Hopkins time series', () => {
  it('gives each row its id, coordinates and totals', async () => {
    const publication = await read([...SERIES, ',"Korea, South",0,0,,-4,']);
    expect(publication).toMatchObject({
      dataset: 'jhu',
      metrics: [{ name: 'cases', kind: 'cumulative' }],
      warnings: [expect.stringContaining('"Korea, South" at -4 on 2020-01-23')],
    });
    expect(seriesOf(publication)).toEqual({ ...SERIES_READ, 'Korea, South': '2020-01-23 -4' });
    expect(factsOf(publication)).toEqual({
      Italy: { id: 'Italy', country: 'Italy', coordinates: { latitude: 41.9, longitude: 12.6 } },
      'China/Hubei': { id: 'China/Hubei', country: 'China', coordinates: { latitude: 31, longitude: 112.3 } },
      'Korea, South': { id: 'Korea, South', country: 'Korea, South' },
    });
  });

  it('reads totals of up to fifteen digits exactly', async () => {
    const publication = await read([SERIES_HEADER, ',Peru,0,0,999999999,4294967297,999999999999999']);
    expect([...publication.locations[0].reports.get('cases').values]).toEqual([999_999_999, 2 ** 32 + 1, 1e15 - 1]);
  });

  it.each([
    [',ITALY', '"Italy" and "ITALY"'],
    ['Anhui,Ｃhina', '"China" and "Ｃhina"'],
  ])('warns that %s is spelled almost like another place', async (place, names) => {
    expect((await read([...SERIES, `${place},0,0,1,2,3`])).warnings).toEqual([expect.stringContaining(names)]);
  });

  it('reads counties with their code and population', async () => {
    const header = 'UID,iso2,FIPS,Admin2,Province_State,Country_Region,Lat,Long_,Population,1/22/20';
    const publication = await read([header, '1,US,1,Cook,Illinois,US,,,500,7', '2,GU,2,,Guam,US,,,90,1'], {
      name: 'deaths_US.csv',
    });
    expect(publication).toMatchObject({ dataset: 'jhu-us', warnings: [] });
    expect(seriesOf(publication, 'deaths')).toEqual({ 'US/Illinois/Cook': '2020-01-22 7', 'US/Guam': '2020-01-22 1' });
    expect(factsOf(publication)['US/Guam']).toMatchObject({ code: 'GU', attributes: { population: 90 } });
  });

  it('takes its metric from the option, the entry, the name or the gzip header, but not a folder', async () => {
    const text = SERIES.join('\n');
    const plain = gzipSync(text);
    const named = Buffer.concat([plain.subarray(0, 10), Buffer.from('deaths.csv\0'), plain.subarray(10)]).fill(8, 3, 4);
    expect(namesOf(await read(text, { name: 'deaths.csv', as: 'tests' }))).toEqual(['tests']);
    expect(namesOf(await read(zipOf({ 'Recovered.csv': text }), { name: 'deaths.zip' }))).toEqual(['recovered']);
    expect(namesOf(await read(named))).toEqual(['deaths']);
    expect(namesOf(await read(named, { name: 'confirmed.csv.gz' }))).toEqual(['cases']);
    expect(namesOf(await read(text, { name: 'deaths/data.csv' }))).toEqual(['cases']);
    expect(await refusalText(text, { name: 'deaths-recovered.csv' })).toMatch(/--as deaths or --as recovered/);
  });

  it('leaves out the zeros that end a row of recoveries, and no others', async () => {
    const rows = [SERIES_HEADER, ',A,,,0,5,0', ',B,,,0,0,0', ',C,,,4,0,6'];
    expect(seriesOf(await read(rows, { as: 'recovered' }))).toEqual({ A: '2020-01-22 0 5', C: '2020-01-22 4 0 6' });
    expect(seriesOf(await read(rows)).A).toBe('2020-01-22 0 5 0');
  });

  it('puts columns in the order of their days, and leaves a missing day blank', async () => {
    const publication = await read(['1/25/20,Country/Region,X1.22.20', '9,Italy,1']);
    expect(seriesOf(publication)).toEqual({ Italy: '2020-01-22 1 _ _ 9' });
  });

  it('refuses a day that heads two columns that disagree, and a mistyped day', async () => {
    expect(await refusalText([`${SERIES_HEADER},2020-01-23`, ',Peru,,,1,2,3,4'])).toMatch(
      /^line 2, column 8: 2020-01-23 also heads column 6/,
    );
    expect(await refusalText([`${SERIES_HEADER},1/2S/20`])).toMatch(/^line 1, column 8: "1\/2S\/20" is not a date/);
  });

  it('merges rows that repeat a location, and names both lines where they disagree', async () => {
    const rows = [SERIES_HEADER, ',Italy,,,1,,', ',Italy,,,1,2,'];
    expect(seriesOf(await read(rows))).toEqual({ Italy: '2020-01-22 1 2' });
    expect(await refusalText([...rows, ',Italy,,,,5,'])).toMatch(/^line 4, column 6: .* but line 3 gives 2/);
  });
});

describe('a Johns Hopkins daily report', () => {
  const report = [
    'FIPS,Admin2,Province_State,Country_Region,Last_Update,Lat,Long_,Confirmed,Deaths,Recovered,Active',
    '1,Cook,Illinois,US,2020-03-23 04:21,41.8,-87.8,10,1,0,',
    '2,Kings,New York,US,2020-03-23 04:21,40.6,-73.9,20,,0,',
    ',,Hubei,Mainland China,2020-03-23 04:21,31,112,70,3,60,',
    ',,,Peru,2020-03-23 04:21,-9,-75,5,0,,',
  ];

  it('adds each row into the most specific location that the dataset has', async () => {
    const outline = outlineOf(await read([...SERIES, ',US,,,1,1,1', ',China,,,1,1,1']));
    const publication = await read(report, { name: '03-04-2020.csv' }, { outline });
    expect(seriesOf(publication)).toEqual({
      US: '2020-03-04 30',
      'China/Hubei': '2020-03-04 70',
      Peru: '2020-03-04 5',
    });
    expect(seriesOf(publication, 'deaths').US).toBe('2020-03-04 1');
    expect(seriesOf(publication, 'recovered')).toEqual({ 'China/Hubei': '2020-03-04 60' });
    expect(factsOf(publication).US).toEqual({ id: 'US', country: 'US' });
    expect(publication.warnings).toEqual(['the report adds 1 location to the dataset: Peru']);
  });

  it('keeps every row apart in a new dataset, and reads the first header generation', async () => {
    expect(seriesOf(await read(report, { date: '2020-03-22' }))['US/Illinois/Cook']).toBe('2020-03-22 10');
    const first = [
      'Province/State,Country/Region,Last Update,Confirmed,Deaths,Recovered',
      'Anhui,China,1/22/2020 17:00,1,,',
    ];
    const publication = await read(first, { name: '2020-01-22.csv' });
    expect([namesOf(publication), seriesOf(publication)]).toEqual([['cases'], { 'China/Anhui': '2020-01-22 1' }]);
  });

  it('asks for its day, and does not add a table of many days into one', async () => {
    expect(await refusalText(report, { name: 'report.csv' })).toMatch(/--date YYYY-MM-DD/);
    const days = ['Date,Country/Region,Confirmed', '2020-03-01,Peru,1'];
    expect(await refusalText(days, { date: '2020-03-01' })).toMatch(/--location-column/);
  });
});
