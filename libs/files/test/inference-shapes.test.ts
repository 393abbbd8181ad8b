// Shapes that agencies publish, each in a small table with made-up figures.
import { publicNameOf } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { factsOf, namesOf, read, refusalText } from './support';
import { crossing, datesFrom, figuresOf, flagsFor, tableOf, wave } from './tables';

const DAYS = datesFrom('2024-03-01', 12);
const idsIn = async (...args: Parameters<typeof read>) => Object.keys(factsOf(await read(...args)));
const byPlace = (heading: string, places: string[]) => tableOf(`date,${heading},cases`, 'T,S,#n', DAYS, places);

async function aggregatesIn(table: string[]) {
  const { locations, reading } = await read(table);
  expect((await read(table, reading!.flags)).locations).toEqual(locations);
  return locations.flatMap(({ location }) => (location.aggregate ? location.id : []));
}

/** A row for each part, and one for their sum. */
const withSum = (header: string, whole: string, parts: string[], extra = 0) => [
  header,
  ...DAYS.flatMap((day, t) => [
    ...parts.map((part, i) => `${day},${part},${wave(t, i) + extra}`),
    `${day},${whole},${parts.reduce((sum, _, i) => sum + wave(t, i) + extra, 0)}`,
  ]),
];

describe('a region beside its parts', () => {
  it.each([
    ['CT|ME|MA|NY|NJ', 'Region 1|Region 2'],
    ['MAINE|VERMONT|OHIO|TEXAS|NEW YORK CITY', 'NEW ENGLAND|US RESIDENTS'],
    ['Bahia|Ceará|Paraná|Santa Catarina|São Paulo', 'Nordeste|Sul'],
    ['Ontario|Quebec|Alberta|Manitoba|Atlantic', 'Prairies'],
    ['London|North East|East Midlands|West Midlands|East of England', 'England'],
    ['Peru|Bolivia|Chile', 'Andean Subregion|Southern Cone'],
    ['Oslo|Rogaland|Nordland', 'Norge'],
  ])('is not added to %s', async (parts, sums) => {
    expect(await aggregatesIn(byPlace('area', `${parts}|${sums}`.split('|')))).toEqual(sums.split('|'));
  });

  it.each([
    'Ontario|Quebec|British Columbia|Alberta|Atlantic|Territories',
    'Lisboa|Açores|Madeira|Faro|Porto|Évora|Norte',
    'Lisboa|Açores|Madeira|Norte|Centro',
  ])('is not seen in %s, where nothing repeats', async (places) => {
    expect(await aggregatesIn(byPlace('area', places.split('|')))).toEqual([]);
  });

  it('is found among unknown names only by both its name and its figures', async () => {
    const boards = ['Board A', 'Board B', 'Board C'];
    expect(await aggregatesIn(withSum('date,area,cases', 'Scotland', boards))).toEqual(['Scotland']);
    expect(await aggregatesIn(withSum('date,area,cases', 'Board D', boards))).toEqual([]);
    expect(await aggregatesIn(byPlace('area', [...boards, 'Scotland']))).toEqual([]);
  });

  it("may be the country's own row in a table of counties", async () => {
    const places = ['United States,All', 'Texas,Harris', 'Texas,Travis', 'Ohio,Lucas', 'Maine,York'];
    expect(await aggregatesIn(byPlace('geography,county', places))).toEqual(['United States/All']);
  });

  it('is asked about where only the values of a column say that levels mix', async () => {
    const places = ['region,Bretagne', 'region,Normandie', 'departement,Morbihan', 'departement,Calvados'];
    expect(await refusalText(byPlace('echelle,nom', places))).toMatch(/--keep echelle=region.*echelle=departement/);
  });
});

describe('the columns of places', () => {
  it.each([
    ['Landkreis_id', '01001|01003|09162|11001', 'Germany'],
    ['dep', '01|2A|2B|75', 'France'],
    ['region', 'North East|East Midlands|West Midlands|East of England', 'United Kingdom'],
    ['hhs_region', '1|2|3|4', 'US'],
    ['region type,region', 'HHS Regions,Region 1|HHS Regions,Region 2|HHS Regions,Region 3', 'US'],
  ])('show the country by %s', async (heading, places, country) => {
    const { locations } = await read(byPlace(heading, places.split('|')));
    expect(new Set(locations.map(({ location }) => location.country))).toEqual(new Set([country]));
  });

  it('nest as the rows show, whatever their names suggest', async () => {
    const places = ['Maynas,Loreto', 'Requena,Loreto', 'Sullana,Piura', 'Paita,Piura', 'Huaura,Lima'];
    expect(await idsIn(byPlace('provincia,departamento', places))).toContain('Loreto/Maynas');
  });

  it('take in the sites of each province', async () => {
    const places = ['Plant A,Bayern', 'Plant B,Bayern', 'Plant C,Hessen'];
    expect(await idsIn(byPlace('site,state', places))).toEqual(['Bayern/Plant A', 'Bayern/Plant B', 'Hessen/Plant C']);
  });

  it('ask about an unknown column whose values each lie in one place', async () => {
    const table = byPlace('state,sprengel', ['Bayern,Au', 'Bayern,Berg', 'Hessen,Feld', 'Hessen,Tal']);
    expect(await refusalText(table)).toMatch(/--location-column sprengel.*--stratum-column sprengel/);
  });

  it('leave out one that only repeats some names of another', async () => {
    const table = byPlace('area,location1', ['Total,', 'Maine,Maine', 'Ohio,Ohio']);
    expect(await idsIn(table)).toEqual(['Total', 'Maine', 'Ohio']);
  });

  it.each(['Finland,Poland,Spain', 'Texas,New York City,District of Columbia,Ohio'])('may be %s', async (names) => {
    const row = names.replace(/[^,]+/g, '#n');
    expect(await idsIn(tableOf(`date,${names}`, `T,${row}`, DAYS))).toEqual(names.split(','));
  });

  it("keep a table from being taken for Our World in Data's", async () => {
    const table = tableOf('date,country,state,total_cases', 'T,Brazil,S,#c', DAYS, ['SP', 'RJ']);
    expect(await idsIn(table)).toEqual(['Brazil/SP', 'Brazil/RJ']);
  });
});

describe('figures', () => {
  it.each([
    ['flu_tests,flu_pct_positive,flu_positive_tests', '#n,#r,#n', 'flu_positive_tests'],
    ['Version,Hospital_admission,Total_reported', '2,#n,#n', 'Total_reported'],
    ['Casi 0-4,Totale Casi', '#n,#n', 'Totale Casi'],
    ['0-4,5-14,All ages', '#n,#n,#n', 'All ages'],
    ['border,smittede i dag,døde', '2020,#n,#n', 'smittede i dag'],
    ['ed_count,relative_cases', '#n,#r', 'relative_cases'],
    ['ncumul_deceased,ncumul_conf', '#c,#c', 'ncumul_conf'],
  ])('of %s have the plainest as their default', async (names, row, metric) => {
    expect(publicNameOf((await read(tableOf(`date,${names}`, `T,${row}`, DAYS))).metrics[0]!)).toBe(metric);
  });

  it('with fractions are counts if their ages add up to the total', async () => {
    const ages = ['0-0.49', '0.5-0.99', '1-17', '18-130'];
    expect(await flagsFor(withSum('date,age,value', '0-130', ages, 0.25))).toContain('--count value');
    expect(await flagsFor(tableOf('date,age,value', 'T,S,#r', DAYS, [...ages, '0-130']))).toContain('--rate value');
  });

  it('are not the codes that tell rows apart', async () => {
    const table = tableOf('date,imported,cases', 'T,S,#n', DAYS, ['0', '1']);
    expect(namesOf(await read(table))).toEqual(['cases[imported=0]', 'cases[imported=1]']);
  });

  it('are kept apart from the running totals that a column marks', async () => {
    const rows = DAYS.flatMap((day, t) => [`${day},${day},0,5`, `${DAYS[0]},${day},1,${5 * (t + 1)}`]);
    const publication = await read(['start,end,is_cumulative,cases', ...rows]);
    expect(Object.values(figuresOf(publication, undefined, 'cases[is_cumulative=0]'))).toEqual(DAYS.map(() => 5));
  });

  it('under dates are no list of cases, though each row has a code', async () => {
    const rows = ['Arica,15101', 'Putre,15201'].map((place, i) => [place, ...DAYS.map((_, t) => wave(t, i))].join());
    expect(await idsIn([`Comuna,Codigo comuna,${DAYS.join()}`, ...rows])).toEqual(['Arica', 'Putre']);
  });
});

describe('time', () => {
  it('is read from the seconds since 1970 only at midnight', async () => {
    const table = ['timestamp,cases', '1709251200,4', '1709337600000,2'];
    expect(figuresOf(await read(table))).toEqual({ '2024-03-01': 4, '2024-03-02': 2 });
    expect(await refusalText([...table, '1709420400,3'])).toMatch(/^line 4.*not a date/);
  });

  it('keeps weeks that end on a Friday, though they are numbered too', async () => {
    const fridays = datesFrom('2023-01-06', 6, 7);
    const times = fridays.map((day, i) => `${i + 1},${day}`);
    expect(Object.keys(figuresOf(await read(tableOf('week,week_ended,deaths', 'T,#n', times))))).toEqual(fridays);
  });

  it('is numbered in the unit that a column names', async () => {
    const rows = crossing(',', ['Italy,2024', 'Spain,2024'], ['1,weekly,7', '2,weekly,3']);
    const table = ['country,year,time,time_unit,deaths', ...rows, 'Albania,2024,2,monthly,30'];
    expect(await refusalText(table)).toMatch(/--keep time_unit=weekly.*--keep time_unit=monthly/);
    expect(figuresOf(await read(table, { keep: 'time_unit=weekly' }))).toEqual({ '2024-01-07': 7, '2024-01-14': 3 });
    expect(figuresOf(await read(table, { keep: 'time_unit=monthly' }))).toEqual({ '2024-02-29': 30 });
  });
});

describe('a header of two rows', () => {
  it('names each column by both, also under the flags that it gives and in a later file', async () => {
    const table = tableOf('date,Flu,,RSV,\n,cases,rate,cases,rate', 'T,#n,#r,#n,#r', DAYS);
    const first = await read(table);
    const outline = { metrics: first.metrics, locations: [], readings: [first.reading] };
    for (const publication of [first, await read(table, first.reading!.flags), await read(table, {}, { outline })])
      expect(namesOf(publication)).toEqual(['Flu cases', 'RSV cases', 'Flu rate', 'RSV rate']);
  });

  it('only fills the blanks where the lower names differ', async () => {
    const table = tableOf('date,state,,\n,Bayern,Berlin,Hessen', 'T,#n,#n,#n', DAYS);
    expect(await idsIn(table)).toEqual(['Bayern', 'Berlin', 'Hessen']);
  });
});
