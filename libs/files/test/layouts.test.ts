import { describe, expect, it } from 'vitest';
import { detectDataset } from '../src';
import { factsOf, fileOf, namesOf, optionsOf, read, refusalText, SERIES_HEADER, seriesOf } from './support';

describe('an Our World in Data file', () => {
  const classic = [
    'iso_code,continent,location,date,new_cases,total_cases,icu_patients,tests_units,population,life_expectancy',
    'PER,South America,Peru,2021-01-02,2.0,12.0,7.0,tests performed,33.0,76.7',
    'PER,South America,Peru,2021-01-01,,10.0,,,32.0,76.7',
    'OWID_KOS,Europe,Kosovo,2021-01-01,,1,,,,',
    'OWID_ENG,Europe,England,2021-01-01,,1,,,,',
    'OWID_WRL,,World,2021-01-01,,1,,,,',
    'OWID_INT,,International,2021-01-01,,1,,,,',
  ];
  const aggregatesOf = ({ locations }) =>
    locations.filter(({ location }) => location.aggregate).map(({ location }) => location.id);

  it('reads the usual metrics, the latest attributes, and tells sums from places', async () => {
    const publication = await read(classic);
    expect(publication).toMatchObject({ dataset: 'owid', warnings: [] });
    expect(publication.metrics).toMatchObject([
      { name: 'total_cases', kind: 'cumulative' },
      { name: 'new_cases', kind: 'daily' },
    ]);
    expect(seriesOf(publication).Peru).toBe('2021-01-01 10 12');
    const { Peru, International } = factsOf(publication);
    expect(Peru).toEqual({
      id: 'Peru',
      country: 'Peru',
      continent: 'America',
      code: 'PER',
      aggregate: false,
      attributes: { population: 33 },
    });
    expect(International.continent).toBeNull();
    expect(aggregatesOf(publication)).toEqual(['England', 'World']);
  });

  it('reads what is picked, what the dataset holds and what a query mentions', async () => {
    expect(namesOf(await read(classic, { metrics: 'icu*, total_cases' }))).toEqual(['total_cases', 'icu_patients']);
    const outline = { metrics: [{ name: 'icu_patients', kind: 'daily' }], locations: [] };
    expect(namesOf(await read(classic, {}, { outline }))).toEqual(['total_cases', 'new_cases', 'icu_patients']);
    const mentioned = await read(classic, {}, { alsoRead: ['icu_*', 'life_expectancy', 't*', 'centres'] });
    expect(seriesOf(mentioned, 'icu_patients')).toEqual({ Peru: '2021-01-02 7' });
    expect(factsOf(mentioned).Peru.attributes).toEqual({ population: 33, life_expectancy: 76.7 });
    expect(await refusalText(classic, { metrics: 'icu_patient' })).toMatch(/did you mean "icu_patients"/);
  });

  it('reads the compact header, and one without continents', async () => {
    const compact = [
      'country,date,total_cases,code,continent',
      'Peru,2021-01-01,1,PER,South America',
      'Asia excl. China,2021-01-01,1,,',
    ];
    expect(aggregatesOf(await read(compact))).toEqual(['Asia excl. China']);
    const mpox = await read([
      'location,iso_code,date,total_cases',
      'Peru,PER,2022-05-01,1',
      'Africa,OWID_AFR,2022-05-01,1',
    ]);
    expect([aggregatesOf(mpox), factsOf(mpox).Peru.continent]).toEqual([['Africa'], undefined]);
  });

  it('merges repeated rows, and names the line of the figure that a later one contradicts', async () => {
    const rows = ['location,date,total_cases,new_cases', 'Peru,2021-01-01,10,', 'Peru,2021-01-01,,2'];
    expect(seriesOf(await read(rows), 'new_cases')).toEqual({ Peru: '2021-01-01 2' });
    expect(await refusalText([...rows, 'Peru,2021-01-01,10,3'])).toMatch(
      /^line 4, column 4: "Peru" has 3 on 2021-01-01, but line 3 gives 2/,
    );
  });
});

describe("Italy's files", () => {
  it.each(['data_somministrazione', 'data'])(
    'give 0 for a day without a row in the summary, under %s',
    async (date) => {
      const publication = await read([
        `${date},area,totale`,
        '2021-01-03,LOM,5',
        '2021-01-01,ABR,2',
        '2021-01-02,ABR,',
      ]);
      expect(publication).toMatchObject({ dataset: 'italy-vaccines', metrics: [{ name: 'doses', kind: 'daily' }] });
      expect(seriesOf(publication)).toEqual({ 'Italy/LOM': '2021-01-01 0 0 5', 'Italy/ABR': '2021-01-01 2 _ 0' });
    },
  );

  it.each([
    'data_somministrazione,fornitore,area,fascia_anagrafica,sesso_maschile,sesso_femminile',
    'data,forn,area,eta,m,f',
  ])('add up the suppliers under %s', async (header) => {
    const publication = await read([
      header,
      '2021-01-01,A,LOM,90+,1,2',
      '2021-01-01,B,LOM,90+,10,20',
      '2021-01-03,A,LOM,90+,0,4',
    ]);
    expect(namesOf(publication)).toEqual(['female.90+', 'male.90+']);
    expect(seriesOf(publication)).toEqual({ 'Italy/LOM': '2021-01-01 22 _ 4' });
    expect(await refusalText([header, '2021-01-01,A,LOM,dic-19,1,2'])).toMatch(/^line 2, column 4: .* not an age band/);
  });

  it("count each region's centres", async () => {
    const publication = await read(['area,denominazione_struttura,tipologia', 'LOM,A,x', 'ABR,B,x', 'LOM,C,x']);
    expect(publication.metrics).toEqual([]);
    expect(factsOf(publication)['Italy/LOM']).toEqual({
      id: 'Italy/LOM',
      country: 'Italy',
      attributes: { centres: 2 },
    });
  });
});

describe("WHO's global data", () => {
  it('keeps NA as a code, and skips rows with no country', async () => {
    const publication = await read([
      'Date_reported,Country_code,Country,WHO_region,New_cases,Cumulative_cases,New_deaths,Cumulative_deaths',
      '2021-01-03,NA,Namibia,AFRO,5,5,0,0',
      '2021-01-10,NA,Namibia,AFRO,,8,1,1',
      '2021-01-03,,,,1,1,0,0',
    ]);
    expect(publication).toMatchObject({ dataset: 'who', warnings: ['line 4: skipped a row with no country'] });
    expect(namesOf(publication)).toEqual(['cases', 'deaths']);
    expect(seriesOf(publication)).toEqual({ Namibia: '2021-01-03 5 _ _ _ _ _ _ 8' });
    expect(factsOf(publication).Namibia.code).toBe('NA');
  });
});

describe('any other long table', () => {
  const rows = [
    'Land,Kreis,Tag,Fälle,Tote,Einwohner',
    'Chile,Sur,2021-03-01,5,1,900',
    'Chile,Norte,2021-03-01,2,0,400',
  ];
  const named = { 'location-column': ['land', 'Kreis'], 'date-column': 'Tag', cumulative: 'Fälle', daily: 'Tote' };

  it('is read by the columns that the user names', async () => {
    const publication = await read(rows, named, { alsoRead: ['einwohner', 'Tote', 'Tag'] });
    expect(publication.dataset).toBeUndefined();
    expect(publication.metrics).toMatchObject([
      { name: 'Fälle', kind: 'cumulative' },
      { name: 'Tote', kind: 'daily' },
    ]);
    expect(seriesOf(publication)).toEqual({ 'Chile/Sur': '2021-03-01 5', 'Chile/Norte': '2021-03-01 2' });
    expect(factsOf(publication)['Chile/Sur']).toEqual({
      id: 'Chile/Sur',
      country: 'Chile',
      within: { Land: 'Chile' },
      attributes: { einwohner: 900 },
    });
  });

  it('adds up repeated rows only when told to', async () => {
    const byCountry = { ...named, 'location-column': 'Land' };
    expect(await refusalText(rows, byCountry)).toMatch(/line 2 gives 5.*--repeats add/);
    expect(seriesOf(await read(rows, { ...byCountry, repeats: 'add' }))).toEqual({ Chile: '2021-03-01 7' });
  });

  it('says which named column is missing', async () => {
    expect(await refusalText(rows, { ...named, daily: 'Tod' })).toMatch(/lacks "Tod" \(--daily\)/);
  });

  it('cannot change the kind of a metric that the dataset holds', async () => {
    const outline = { metrics: [{ name: 'Tote', kind: 'cumulative' }], locations: [] };
    expect(await refusalText(rows, named, { outline })).toMatch(/"Tote" is a daily running total in the dataset/);
  });

  it('keeps World out of sums, and __proto__ as a name like any other', async () => {
    const publication = await read(['location,date,n', 'World,2021-01-01,2', '__proto__,2021-01-01,1'], { daily: 'n' });
    expect(publication.locations.map(({ location }) => [location.id, location.aggregate])).toEqual([
      ['World', true],
      ['__proto__', undefined],
    ]);
  });
});

describe('detecting the dataset', () => {
  it('needs only the header', async () => {
    expect(await detectDataset(fileOf([SERIES_HEADER, 'not a row']), optionsOf())).toBe('jhu');
    expect(await detectDataset(fileOf(['location,date,n']), optionsOf({ daily: 'n' }))).toBeUndefined();
    await expect(detectDataset(fileOf(['a,b']), optionsOf())).rejects.toThrow(/header is not recognised/);
  });
});
