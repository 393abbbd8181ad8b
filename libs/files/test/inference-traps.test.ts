// Tables whose obvious reading gives a wrong figure, each small and with made-up figures.
import { range, sumOf } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { factsOf, namesOf, read, refusalText } from './support';
import { datesFrom, figuresOf, flagsFor, tableOf, wave } from './tables';

const DAYS = datesFrom('2024-03-01', 12);
const byPlace = (heading: string, places: string[]) => tableOf(`date,${heading},cases`, 'T,S,#n', DAYS, places);
const datesIn = async (heading: string, times: string[]) =>
  Object.keys(figuresOf(await read(tableOf(`${heading},cases`, 'T,#n', times))));

/** A row for each part, and one for each whole, which lists its parts. */
function withWholes(heading: string, wholes: Record<string, string[]>) {
  const parts = [...new Set(Object.values(wholes).flat())];
  const rows = [...parts.map((part): [string, string[]] => [part, [part]]), ...Object.entries(wholes)];
  const figureOf = (own: string[], t: number) => sumOf(own, (part) => wave(t, parts.indexOf(part)));
  const lines = DAYS.flatMap((day, t) => rows.map(([name, own]) => `${day},${name},${figureOf(own, t)}`));
  return [`date,${heading},cases`, ...lines];
}

async function aggregatesIn(table: string[]) {
  const { locations, reading } = await read(table);
  expect((await read(table, reading!.flags)).locations).toEqual(locations);
  return locations.flatMap(({ location }) => (location.aggregate ? location.id : [])).sort();
}

describe('time', () => {
  it('takes a date that never passes 31 for the day of the month beside it', async () => {
    const rows = DAYS.map((day, t) => `${day.split('-').map(Number)},${wave(t, 0)}`);
    expect(Object.keys(figuresOf(await read(['year,month,date,cases', ...rows])))).toEqual(DAYS);
  });

  it('does not take small values beside a month for its days', async () => {
    const rows = range(1, 13).map((month) => `2024,${month},${1 + ((7 * month) % 20)}`);
    expect((await read(['year,month,value', ...rows])).metrics).toMatchObject([{ name: 'value', period: 'month' }]);
  });

  it('does not take times of day for bands of ages', async () => {
    const rows = DAYS.map((day, t) => `${day},${10 + (t % 8)}:30,${wave(t, 0)}`);
    expect((await read(['date,time,cases', ...rows])).metrics.map(({ name }) => name)).toEqual(['cases']);
  });

  it.each([
    ['w/c', '2024-03-03', '2024-03-09'],
    ['Semaine du', '2024-03-03', '2024-03-09'],
    ['Semana del', '2024-03-03', '2024-03-09'],
    ['W/E', '2024-03-04', '2024-03-04'],
  ])('ends the week headed %s and dated %s on %s', async (heading, first, end) => {
    expect((await datesIn(heading, datesFrom(first, 4, 7)))[0]).toBe(end);
  });

  it('keeps the Friday on which a numbered week is said to end', async () => {
    const weeks = datesFrom('2023-01-06', 4, 7).map((day, i) => `${i + 1},${day}`);
    expect((await datesIn('Week,Week Ends (Friday)', weeks))[0]).toBe('2023-01-06');
  });

  it.each([
    ['KW', '2. KW 2024|3. KW 2024', '2024-01-14'],
    ['Periodo', '2024SM02|2024SM03', '2024-01-14'],
    ['Uge', '2024-U02|2024-U03', '2024-01-14'],
    ['Jahreszahl,Kalenderwoche', '2024,2|2024,3', '2024-01-14'],
    ['Season,Week', '23/24,2|23/24,3', '2024-01-14'],
    ['Month', 'Nov-23|Dec-23|Jan-24', '2023-11-30'],
    ['date', '4 December 2023|5 December 2023', '2023-12-04'],
    ['date', '4 de diciembre de 2023|5 de diciembre de 2023', '2023-12-04'],
    ['date', 'lundi 4 décembre 2023|mardi 5 décembre 2023', '2023-12-04'],
    ['date', 'Mon Dec 04 2023 00:00:00 GMT+0100 (CET)|Tue Dec 05 2023 00:00:00 GMT+0100 (CET)', '2023-12-04'],
  ])('reads %s written as %s', async (heading, times, first) => {
    expect((await datesIn(heading, times.split('|')))[0]).toBe(first);
  });

  it('does not take the days of one month for months', async () => {
    const table = tableOf('date,cases', 'T,#n', ['Nov-23', 'Nov-24', 'Nov-25']);
    expect(await refusalText(table)).toMatch(/may be a month or a day/);
  });

  it.each([
    ['2023,2024', '2024-01-14'],
    ['2022-2023,2023-2024', '2024-01-14'],
  ])('reads weeks down the rows and %s across', async (years, date) => {
    const table = [`Week,${years}`, '1,5,8', '2,3,6', '3,4,9'];
    expect(figuresOf(await read(table))[date]).toBe(6);
    expect(figuresOf(await read(table, (await read(table)).reading!.flags))[date]).toBe(6);
  });

  it.each(['13-Oct-21,14-Oct-21', 'X2021.10.13,X2021.10.14'])('reads columns headed %s', async (dates) => {
    expect(figuresOf(await read([`state,${dates}`, 'Goa,5,3']))).toEqual({ '2021-10-13': 5, '2021-10-14': 3 });
  });

  it('does not advise dropping the rows under a merged date', async () => {
    const rows = DAYS.flatMap((day) => [`${day},Bayern,4`, ',Hessen,5']);
    expect(await refusalText(['date,region,cases', ...rows])).toMatch(/repeat it in every row$/);
  });
});

describe('a whole in the column of its parts', () => {
  it.each<Record<string, string[]>>([
    { IT: ['ITC1', 'ITC4', 'ITF3', 'ITF4'], ITC: ['ITC1', 'ITC4'], ITF: ['ITF3', 'ITF4'] },
    { '01': ['01001', '01003'], '06000': ['06037', '06075'] },
    { Lombardia: ['Milano', 'Bergamo'], Piemonte: ['Torino', 'Cuneo'] },
    { 'Portugal Continental': ['ARS Norte', 'ARS Centro', 'ARS Algarve'] },
    { 'I alt': ['Hovedstaden', 'Midtjylland', 'Sjælland'] },
    { 'Hele landet': ['Hovedstaden', 'Midtjylland', 'Sjælland'] },
    { 'France métropolitaine': ['Ain', 'Allier', 'Aube'] },
    { 'Total país': ['Lima', 'Cusco', 'Piura'] },
    { 'Sachsen gesamt': ['LK Bautzen', 'LK Görlitz', 'SK Dresden'] },
    { nat: ['hhs1', 'hhs2', 'hhs3'] },
  ])('is not added to them: %j', async (wholes) => {
    expect(await aggregatesIn(withWholes('region', wholes))).toEqual(Object.keys(wholes).sort());
  });

  it('is told by a column of kinds', async () => {
    const places = ['ccaa,Aragón', 'ccaa,Galicia', 'ccaa,Cataluña', 'nacional,NA'];
    expect(await aggregatesIn(byPlace('ambito,nombre', places))).toEqual(['NA']);
  });

  it('is not seen in a code that merely begins others', async () => {
    expect(await aggregatesIn(byPlace('district', ['1', '10', '11', '12', '2']))).toEqual([]);
  });

  it("is counted once among several countries' codes", async () => {
    const table = withWholes('location', { US: ['US_CA', 'US_TX'], DE: ['DE_BY', 'DE_HE'] });
    expect(await aggregatesIn(table)).toEqual(['DE', 'US']);
  });
});

describe('places', () => {
  it.each([
    ['UF', '11 Rondônia|12 Acre|29 Bahia', 'Brazil'],
    ['dep', '01|2A|75', 'France'],
    ['BundeslandId', range(1, 17).join('|'), 'Germany'],
    ['administrative_area_level_2', 'Lazio|Puglia|Veneto', 'Italy'],
  ])('under %s such as %s lie in %s', async (heading, places, country) => {
    const facts = Object.values(factsOf(await read(byPlace(heading, places.split('|')))));
    expect(facts.map((location) => location.country)).toEqual(places.split('|').map(() => country));
  });

  it.each([
    ['ZIP Code', '60601|60602', '60601|60602'],
    ['PHU_NAME', 'Alder|Birch', 'Alder|Birch'],
    ['state,wwtp_id', 'Ohio,101|Ohio,102', 'Ohio/101|Ohio/102'],
  ])('are read from %s', async (heading, places, ids) => {
    expect(Object.keys(factsOf(await read(byPlace(heading, places.split('|')))))).toEqual(ids.split('|'));
  });

  it('have a population in people where the file gives thousands', async () => {
    const table = tableOf('date,country,cases,population (thousands)', 'T,Malta,#n,500', DAYS);
    expect(factsOf(await read(table)).Malta.attributes.population).toBe(500_000);
  });
});

describe('figures', () => {
  it.each([
    ['suspected_cases,confirmed_cases', 'confirmed_cases'],
    ['Confirmed,Total of Dengue Cases', 'Total of Dengue Cases'],
    ['confirmed_cases,total_cases', 'total_cases'],
    ['nbre_pass_tot,nbre_pass_corona', 'nbre_pass_corona'],
    ['Todesfälle,Erkrankungen', 'Erkrankungen'],
    ['confirmados_14,confirmados_1', 'confirmados_1'],
    ['cases <5,all cases', 'all cases'],
    ['incid_hosp,pos', 'pos'],
    ['Hombres,Ambos sexos', 'Ambos sexos'],
  ])('default among %s to %s', async (names, first) => {
    expect(namesOf(await read(tableOf(`date,country,${names}`, 'T,Peru,#n,#n', DAYS)))[0]).toBe(first);
  });

  it.each(['Daily hospital occupancy', 'patients en réanimation', 'Pazienti in ospedale', 'cases_past_week'])(
    'of %s are a level',
    async (name) => {
      expect((await read(tableOf(`date,${name}`, 'T,#n', DAYS))).metrics[0]!.measure).toBe('level');
    },
  );

  it.each(['casos por cada 100 mil', 'cases_per_1m', 'casi x 1000', 'CFR'])('of %s are a rate', async (name) => {
    expect((await read(tableOf(`date,${name}`, 'T,#n', DAYS))).metrics[0]!.measure).toBe('rate');
  });

  it.each(['cases so far', 'Fälle seit Beginn', 'Gesamtzahl Fälle'])('of %s are a running total', async (name) => {
    expect((await read(tableOf(`date,${name}`, 'T,#c', DAYS.slice(0, 4)))).metrics[0]!.kind).toBe('cumulative');
  });

  it('that rise seldom and never fall need a choice', async () => {
    const rows = datesFrom('2024-01-01', 60).map((day, t) => `${day},${5 + Math.floor(t / 12)}`);
    expect(await refusalText(['date,cases', ...rows])).toContain('--cumulative cases');
  });

  it('may be named y, where there is no x', async () => {
    expect(namesOf(await read(tableOf('ds,y', 'T,#n', DAYS)))).toEqual(['y']);
  });

  it('that start again in January are differenced within each year', async () => {
    const rows = ['2023,50,500', '2023,51,520', '2023,52,550', '2024,1,25', '2024,2,45'];
    expect(await flagsFor(['year,week,cases_ytd', ...rows])).toMatch(
      /--cumulative cases_ytd --restarts cases_ytd=01-04/,
    );
  });

  it('that all rise for a week need a choice', async () => {
    expect(await refusalText(tableOf('date,cases,deaths', 'T,#c,#c', DAYS.slice(0, 7)))).toContain(
      '--cumulative cases',
    );
  });

  it('that rise with many small corrections are not taken for new events', async () => {
    const rows = datesFrom('2024-01-01', 60).map((day, t) => `${day},${500 + 40 * t - (t % 6 === 5 ? 42 : 0)}`);
    expect(await flagsFor(['date,total_cases', ...rows])).toContain('--cumulative total_cases');
    expect(await refusalText(['date,cases', ...rows])).toContain('--cumulative cases');
  });

  it.each(['1-4', '[c]', 'n.p.', '#DIV/0!'])('withheld as %s are blank', async (mark) => {
    const table = ['date,cases', '2024-03-01,9', `2024-03-02,${mark}`, '2024-03-03,7'];
    expect(figuresOf(await read(table))).toEqual({ '2024-03-01': 9, '2024-03-03': 7 });
  });

  it.each(['Fall-Nr', 'N° de caso', 'OBJECTID'])('are not the numbers of rows under %s', async (name) => {
    const rows = range(0, 24).map((i) => `${i + 1},${DAYS[i % 2]},Bayern`);
    expect(figuresOf(await read([`${name},date,region`, ...rows]))).toEqual({ '2024-03-01': 12, '2024-03-02': 12 });
  });

  it('stay in one stratum when its label changes its capitals', async () => {
    const rows = DAYS.map((day, t) => `${day},${t < 6 ? 'Female' : 'FEMALE'},${wave(t)}`);
    expect(Object.keys(figuresOf(await read(['date,sex,cases', ...rows])))).toEqual(DAYS);
  });
});
