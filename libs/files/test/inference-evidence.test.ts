// What the values show where the names do not, each in a small table with made-up figures.
import { describe, expect, it } from 'vitest';
import { factsOf, namesOf, read, refusalText } from './support';
import { crossing, datesFrom, figuresOf, tableOf, wave } from './tables';

const DAYS = datesFrom('2024-03-01', 12);
const LONG = datesFrom('2024-03-01', 40);
const meaningsIn = async (table: string[]) =>
  Object.fromEntries(
    (await read(table)).metrics.map(({ name, kind, measure }) => [name, kind === 'cumulative' ? kind : measure]),
  );
const warningsOf = async (table: string[]) => (await read(table)).warnings.join('\n');
const casesOf = (cells: string) => ['date,cases', ...cells.split(' ').map((cell, t) => `${DAYS[t]},${cell}`)];
const valuesIn = async (table: string[]) => Object.values(figuresOf(await read(table)));

describe('what a column means', () => {
  it('is a rate if its total over ages lies between the parts', async () => {
    const rowsOf = (total: number) =>
      DAYS.flatMap((day, t) => [
        `${day},0-14,${3 * wave(t)}`,
        `${day},15+,${wave(t)}`,
        `${day},all,${total * wave(t)}`,
      ]);
    expect((await meaningsIn(['date,age,value', ...rowsOf(2)]))['value[age=all]']).toBe('rate');
    expect((await meaningsIn(['date,age,value', ...rowsOf(4)]))['value[age=all]']).toBe('count');
  });

  it('is a rate if its overall column is less than that of one age', async () => {
    const rows = DAYS.map((day, t) => `${day},${wave(t)}.5,${3 * wave(t)}.5`);
    expect(await meaningsIn(['date,visits overall,visits 0-4', ...rows])).toEqual({
      'visits overall': 'rate',
      'visits 0-4': 'rate',
    });
  });

  it('is a stock if it names a ward beside the admissions', async () => {
    expect(await meaningsIn(tableOf('date,hosp_flu,admitted_flu', 'T,#n,#n', DAYS))).toEqual({
      admitted_flu: 'count',
      hosp_flu: 'level',
    });
  });

  it('is a rate if it holds only fractions of 1', async () => {
    expect(await meaningsIn(tableOf('date,deaths_by_cases', 'T,#r', DAYS))).toEqual({ deaths_by_cases: 'rate' });
  });

  it('is a running total beside its own new events, even on one date', async () => {
    expect(await meaningsIn(['date,nuovi_positivi,totale_casi,deaths,newDeaths', '2024-03-01,7,900,40,2'])).toEqual({
      nuovi_positivi: 'count',
      totale_casi: 'cumulative',
      deaths: 'cumulative',
      newDeaths: 'count',
    });
  });

  it('is a running total of a few cases beside others, unless it goes back to 0', async () => {
    const rows = tableOf('date,cases_a,cases_b', 'T,#c,#c', LONG).slice(1);
    const table = rows.map((row, t) => `${row},${t < 20 ? 1 : t < 22 ? 3 : 2},${Number(t === 9)}`);
    expect(await meaningsIn(['date,cases_a,cases_b,cases_c,deaths', ...table])).toMatchObject({
      cases_c: 'cumulative',
      deaths: 'count',
    });
  });

  it('is a stock of those who are admitted', async () => {
    expect(await meaningsIn(tableOf('fecha,pacientes ingresados,ingresos', 'T,#n,#n', DAYS))).toEqual({
      ingresos: 'count',
      'pacientes ingresados': 'level',
    });
  });

  it('is no figure if its numbers are padded with zeros', async () => {
    const table = tableOf('date,town,xyz,cases', 'T,S,#n', DAYS, ['Aby,0101', 'Beby,1402']);
    expect(namesOf(await read(table))).toEqual(['cases']);
  });

  it('is not the default if it is the same for every disease', async () => {
    const rows = DAYS.flatMap((day, t) =>
      ['ARI', 'ILI'].map((name, i) => `${day},${name},${wave(t)},${wave(t, i + 1)}`),
    );
    expect(namesOf(await read(['Datum,Erkrankung,Meldungen,Inzidenz', ...rows]))[0]).toMatch(/^Inzidenz/);
  });

  it('is not the default if it counts discharges of all causes', async () => {
    expect(namesOf(await read(tableOf('date,discharged_total,admitted_flu', 'T,#n,#n', DAYS)))[0]).toBe('admitted_flu');
  });

  it('is not read under a name that two columns have, if the cases are elsewhere', async () => {
    const table = tableOf('date,cases,active beds,Active  beds', 'T,#n,#n,#n', DAYS);
    expect(namesOf(await read(table))).toEqual(['cases']);
    expect(await warningsOf(table)).toContain('not read: "active beds"');
  });

  it('draws a warning where it may be otherwise', async () => {
    expect(await warningsOf(['date,state,cases', '2024-03-01,Ohio,250000'])).toContain('--cumulative cases');
    expect(await warningsOf(tableOf('fecha,hospitalizados', 'T,#c', LONG))).toContain('--cumulative hospitalizados');
    const weekly = tableOf('date,metric,value', 'T,all,#n', datesFrom('2023-01-07', 60, 7));
    const monthly = [4, 5, 6, 7].map((month) => `2023-0${month}-01,by age,${wave(month)}`);
    expect(await warningsOf([...weekly, ...monthly])).toContain('"value[metric=by age]" are a month apart');
  });
});

describe('a mark among figures', () => {
  it('may be a negative number whose positive twin never occurs', async () => {
    expect(await valuesIn(casesOf('12 -1 0 7 -1 5'))).toEqual([12, 0, 7, 5]);
  });

  it('is a correction among small counts, with a warning if it is the only one', async () => {
    expect(await valuesIn(casesOf('2 -1 1 0 -1 3'))).toEqual([2, -1, 1, 0, -1, 3]);
    expect(await warningsOf(casesOf('2 -1 1 0 -1 3'))).toContain('--blank=-1');
    expect(await valuesIn(casesOf('12 -1 9 -4 -1 5'))).toEqual([12, -1, 9, -4, -1, 5]);
  });

  it('is left off where it points to a footnote', async () => {
    expect(await valuesIn(casesOf('12 19* 7† 19¹ 8[a] 5'))).toEqual([12, 19, 7, 19, 8, 5]);
    expect(await warningsOf(casesOf('12 19* 7'))).toContain("line 3: a footnote's mark");
  });

  it('is never taken for a digit', async () => {
    expect(await refusalText(casesOf('12 19¹ 7'), { daily: ['cases'] })).toContain('is not a number');
  });

  it('leaves nothing to count where every cell is a range', async () => {
    const refusal = await refusalText(casesOf('0-3 4-6 10-12'));
    expect(refusal).toContain('holds only ranges');
    expect(refusal).not.toContain('--count-rows');
  });
});

describe('a week', () => {
  it.each([
    '23.12.-29.12.2024|30.12.-05.01.2025|06.01.-12.01.2025',
    '23.-29.12.2024|30.-05.01.2025|06. – 12.01.2025',
    '2024-W52-7|2025-W01-7|2025-W02-7',
    '2024-W52-1|2025-W01-1|2025-W02-1',
  ])('may be written as in %s', async (weeks) => {
    const publication = await read(['Woche;Fälle', ...weeks.split('|').map((week, i) => `${week};${[5, 9, 4][i]}`)]);
    expect(publication.metrics[0]!.period).toBe('week');
    expect(figuresOf(publication)).toEqual({ '2024-12-29': 5, '2025-01-05': 9, '2025-01-12': 4 });
  });

  it('is refused if its year has none such', async () => {
    expect(await refusalText(['date,cases', '2024-W51-7,1', '2024-W52-7,1', '2024-W53-7,2'])).toContain('2024-W53-7');
  });
});

describe('a column of places', () => {
  const countriesIn = async (heading: string, places: string[]) => {
    const facts = factsOf(await read(tableOf(`date,${heading},cases`, 'T,S,#n', DAYS, places)));
    return Object.values(facts).map(({ country }) => country);
  };

  it('is told by points of the compass', async () => {
    expect(await countriesIn('XY', crossing(' ', ['XY'], ['Norte', 'Centro', 'Litoral']))).toHaveLength(3);
  });

  it("may put the country's name before each", async () => {
    const states = crossing('-', ['Mexico'], ['Nuevo_Leon', 'Oaxaca', 'Baja_California']);
    expect(await countriesIn('location', states)).toEqual(['Mexico', 'Mexico', 'Mexico']);
  });

  it('lies in a country that calls its parts so', async () => {
    expect(await countriesIn('canton', ['AG'])).toEqual(['Switzerland']);
  });

  it('is refused if its kinds nest, the world among them', async () => {
    const places = ['monde,Monde', 'region,Bretagne', 'region,Normandie', 'departement,Orne', 'departement,Manche'];
    expect(await refusalText(tableOf('date,granularite,maille,cas', 'T,S,#n', DAYS, places))).toContain(
      '--keep granularite=region',
    );
  });
});
