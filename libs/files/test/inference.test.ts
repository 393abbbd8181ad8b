import { range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { inspectFile } from '../src';
import { factsOf, fileOf, namesOf, optionsOf, read, refusal, refusalText, SERIES } from './support';
import { crossing, datesFrom, figuresOf, flagsFor, tableOf, wave } from './tables';

const DAYS = datesFrom('2024-03-01', 40);
const SATURDAYS = datesFrom('2024-01-06', 12, 7);
const datesIn = async (...args: Parameters<typeof read>) => Object.keys(figuresOf(await read(...args)));
const inspect = (table, raw = {}) => inspectFile(fileOf(table), optionsOf(raw));

describe('time', () => {
  it.each([
    ['country,week', ['Peru,2026-W05'], '2026-02-01'],
    ['country,year,week', ['Peru,2026,5'], '2026-02-07'],
    ['country,year,week', ['Italy,2026,5'], '2026-02-01'],
    ['country,year,week', ['Italy,2025,53'], '2026-01-03'],
    ['country,year,week', ['Peru,2026,53'], '2027-01-03'],
    ['country,MMWR year,MMWR week', ['Italy,2026,5'], '2026-02-07'],
    ['pays,semaine', ['France,2026-S05'], '2026-02-01'],
    ['country,time', ['Italy,202614'], '2026-04-05'],
    ['country,season,week', ['Italy,2025/26,5'], '2026-02-01'],
    ['country,time', ['Italy,2024-02'], '2024-02-29'],
    ['land,monat', ['Italy,März 2024'], '2024-03-31'],
    ['country,year,month,day', ['Italy,2024,2,9'], '2024-02-09'],
    ['country,week_start', ['Peru,2026-02-01'], '2026-02-07'],
    ['country,week_ending', ['Peru,2026-02-02'], '2026-02-02'],
    ['country,week', ['Peru,2026-02-02'], '2026-02-08'],
    ['country,semana', ['Peru,25/01/2026 al 31/01/2026'], '2026-01-31'],
    ['country,Current MMWR Year,MMWR WEEK', ['Peru,2026,5'], '2026-02-07'],
    ['país,fecha', ['Perú,14 de marzo de 2021'], '2021-03-14'],
  ])('dates %s of %s on %s', async (header, [row], date) => {
    expect(await datesIn([`${header},cases`, `${row},5`])).toEqual([date]);
  });

  it('dates months by their last days, also where day and month could be swapped', async () => {
    const rows = ['01/11/2023,4', '01/12/2023,2', '01/01/2024,3'];
    expect(await datesIn(['date,cases', ...rows])).toEqual(['2023-11-30', '2023-12-31', '2024-01-31']);
  });

  it('lets the week win where a few dates disagree with it', async () => {
    const table = tableOf(
      'date,year,week,cases',
      'T,#n',
      SATURDAYS.map((day, i) => `${day},2024,${i + 1}`),
    );
    const publication = await read(table.with(3, table[3]!.replace('2024-01-20', '2024-02-24')));
    expect(Object.keys(figuresOf(publication))).toEqual(SATURDAYS);
    expect(publication.warnings).toEqual([expect.stringMatching(/^line 4: the date and the week disagree/)]);
  });

  it("is not misled by a year column that gives the date's year and not the week's", async () => {
    const rows = ['2024-12-23,2024,52,3', '2024-12-30,2024,1,2', '2025-01-06,2025,2,4'];
    expect(await datesIn(['date,year,week,cases', ...rows])).toEqual(['2024-12-29', '2025-01-05', '2025-01-12']);
  });

  it('spreads spans, and lets the longer fill in around the shorter', async () => {
    const publication = await read(['start,end,cases', '2024-01-01,2024-01-06,20', '2024-01-02,2024-01-03,12']);
    expect(Object.values(figuresOf(publication))).toEqual([2, 6, 6, 2, 2, 2]);
    expect(publication.warnings).toEqual([expect.stringContaining('the shorter stand')]);
  });

  it('keeps years as years, unless the dataset has them spread over their days', async () => {
    const table = ['year,cases,rate', '2023,730,1.5', '2024,366,0.5'];
    expect(figuresOf(await read(table))).toEqual({ '2023-12-31': 730, '2024-12-31': 366 });
    const metrics = [{ name: 'cases', kind: 'daily', period: 'day', measure: 'count', spread: true }];
    const publication = await read(table, {}, { outline: { metrics, locations: [] } });
    expect(figuresOf(publication)).toMatchObject({ '2023-07-01': 2, '2024-12-31': 1 });
    expect(figuresOf(publication, undefined, 'rate')['2023-07-01']).toBe(1.5);
  });

  it('reads spans that slide by the day as a rolling sum', async () => {
    const spans = DAYS.slice(6).map((end, i) => `${DAYS[i]},${end}`);
    expect(await flagsFor(tableOf('from,to,cases', 'T,#n', spans))).toMatch(/--period day --dated end --level cases/);
    const inOneCell = await read(
      tableOf(
        'semaine_glissante,cas',
        'T,#n',
        spans.map((span) => span.replace(',', '-')),
      ),
    );
    expect([inOneCell.metrics[0]!.measure, Object.keys(figuresOf(inOneCell))]).toEqual(['level', DAYS.slice(6)]);
  });

  it.each([
    [['time,cases', '202403,1', '202404,1'], /may be a month or a week.*--period month.*--period week/],
    [tableOf('date,cases', 'T,#n', datesFrom('2024-01-06', 6, 14)), /14 days apart.*--period/],
    [
      [...tableOf('date,site,cases', 'T,A,#n', SATURDAYS), ...tableOf('', 'T,B,#n', datesFrom('2024-01-09', 12, 7))],
      /not on the same weekday/,
    ],
    [['country,season,week,cases', 'Italy,2023/24,30,1'], /does not say in which year/],
    [['country,cases', 'Italy,1', 'Peru,2'], /--date-column/],
  ])('refuses what is in doubt (%#)', async (table, cause) => {
    expect(await refusalText(table)).toMatch(cause);
  });
});

describe('places', () => {
  it('has one location where no column names any', async () => {
    const table = tableOf('date,cases', 'T,#n', DAYS);
    expect(Object.keys(factsOf(await read(table)))).toEqual(['All']);
    expect(Object.keys(factsOf(await read(table, { place: 'Kenya' })))).toEqual(['Kenya']);
  });

  it('asks what rows with no place or no date are', async () => {
    const table = [...tableOf('date,region,cases', 'T,S,#n', DAYS, ['', 'Bayern', 'Berlin']), 'NA,Berlin,4'];
    const { doubts } = await inspect(table);
    const publication = await read(table, Object.assign({}, ...doubts.map(({ choices }) => choices[0]!.flags)));
    expect(factsOf(publication).Total.aggregate).toBe(true);
    expect(publication.warnings).toContain('left out 1 row with no date in the chosen column');
  });

  it('asks which kind of place to keep where regions stand beside their parts', async () => {
    const areas = ['North,region', 'South,region', 'Leeds,city', 'York,city'];
    const table = tableOf('date,area,area_type,cases', 'T,S,#n', DAYS, areas);
    expect(await refusalText(table)).toMatch(/--keep area_type=region.*--keep area_type=city/);
    expect(Object.keys(factsOf(await read(table, { keep: 'area_type=city' })))).toEqual(['Leeds', 'York']);
  });
});

describe('metrics', () => {
  it('tells running totals by how they move, and asks where they are too few', async () => {
    expect(await flagsFor(tableOf('date,cases', 'T,#c', DAYS))).toContain('--cumulative cases');
    expect(await flagsFor(tableOf('date,new_cases', 'T,#c', DAYS))).toContain('--count new_cases');
    const short = tableOf('week_ending,cases,deaths', 'T,#c,#n', SATURDAYS);
    const [doubt] = (await inspect(short)).doubts;
    expect(doubt).toMatchObject({ blocking: true, choices: [{ flags: { count: ['cases'] } }, {}] });
    expect((await read(short, doubt!.choices[1]!.flags)).metrics).toMatchObject([
      { name: 'cases', kind: 'cumulative', period: 'week' },
      { name: 'deaths', kind: 'daily' },
    ]);
  });

  it('tells a total that starts again each year', async () => {
    const rows = datesFrom('2023-10-07', 26, 7).map((day, i) => `${day},${10 * ((i % 13) + 1)}`);
    expect(await flagsFor(['date,cases_ytd', ...rows])).toMatch(/--cumulative cases_ytd --restarts cases_ytd=01-04/);
  });

  it('reads marks as blank, with a warning, and refuses other text', async () => {
    const table = ['date,cases', ...['5', 'X', '-', 'n/a', '<5', '3'].map((cell, i) => `${DAYS[i]},${cell}`)];
    const publication = await read(table);
    expect(Object.values(figuresOf(publication))).toEqual([5, 3]);
    expect(publication.warnings).toEqual([expect.stringMatching(/"X"; "-"; "n\/a"; "<5".*too low/)]);
    expect(await refusalText([...table, `${DAYS[9]},12 or so`])).toMatch(/^line 8, .*not a number/);
  });

  it('reads percentages as rates, and 1.234 cases as a whole number', async () => {
    const publication = await read(['Datum;Fälle;Positiv', '13.03.2024;1.234;12 %', '14.03.2024;987;9 %']);
    expect(Object.values(figuresOf(publication))).toEqual([1234, 987]);
    expect(publication.metrics[1]).toMatchObject({ name: 'Positiv', measure: 'rate' });
  });

  it('does not make fractions of thousands because another column has a decimal point', async () => {
    expect(await refusalText(['date;cases;rate', '2024-03-01;2.183;14.05'])).toMatch(/looks like thousands/);
  });

  it('leaves alone two unread columns of one name', async () => {
    expect(namesOf(await read(tableOf('date,cases,note,note', 'T,#n,a,b', DAYS)))).toEqual(['cases']);
  });

  it('does not count rows where the figures are only badly written', async () => {
    expect(await refusalText(tableOf('date,cases', 'T,#n cases', DAYS))).toMatch(/"cases" holds no plain numbers/);
  });
});

describe('strata', () => {
  it('gives each its own measure and population', async () => {
    const rows = ['admissions,total,900,7', 'admissions,0-4,100,2', 'positivity,total,900,0.25'];
    const publication = await read(['date,indicator,age,population,value', ...rows.map((row) => `2024-03-01,${row}`)]);
    expect(publication.metrics.map(({ measure, stratum }) => [measure, stratum!.population])).toEqual([
      ['count', 'population[age=total]'],
      ['count', 'population[age=0-4]'],
      ['rate', 'population[age=total]'],
    ]);
    expect(factsOf(publication).All.attributes).toMatchObject({ population: 900, 'population[age=0-4]': 100 });
  });

  it('finds a total that is only a code', async () => {
    const rows = DAYS.flatMap((day, t) => [
      `${day},0,${wave(t, 1) + wave(t, 2)}`,
      `${day},1,${wave(t, 1)}`,
      `${day},2,${wave(t, 2)}`,
    ]);
    const publication = await read(['jour,sexe,cas', ...rows]);
    expect(namesOf(publication)).toEqual(['cas', 'cas[sexe=1]', 'cas[sexe=2]']);
    expect(publication.warnings).toEqual([expect.stringContaining('equals the sum of the other strata')]);
  });

  it('does not split a series by a column that only tells a few corrections apart', async () => {
    const table = [...tableOf('date,source,cases', 'T,first,#n', DAYS), `${DAYS[3]},second,99`];
    expect(await refusalText(table)).toMatch(/line 5 gives .*--stratum-column source/);
  });

  it('asks whether rows by the day of their report revise or add', async () => {
    const times = DAYS.slice(1).flatMap((day, i) => [`${DAYS[i]},${DAYS[i]}`, `${DAYS[i]},${day}`]);
    const table = tableOf('reference_date,report_date,cases', 'T,#n', times);
    expect(await refusalText(table)).toMatch(/--version-column report_date.*--repeats add/);
  });

  it('does not offer to add up rows of which one is the sum of the others', async () => {
    const table = ['date,cases', ...DAYS.flatMap((day, t) => [wave(t), 7, wave(t) + 7].map((n) => `${day},${n}`))];
    expect(await refusalText(table)).not.toContain('--repeats');
    expect((await read(table, { repeats: 'add' })).warnings).toEqual([expect.stringContaining('counted twice')]);
  });

  it('never adds up totals or vintages, even when told to add repeats', async () => {
    const rows = crossing(',', ['2024-03-02', '2024-03-09'], ['total,10', 'a,4', 'b,6']).map(
      (row) => `Peru,2024-03-01,${row}`,
    );
    const publication = await read(['country,date,as_of,group,n', ...rows], { daily: 'n', repeats: 'add' });
    expect(figuresOf(publication, 'Peru', 'n[group=total]')).toEqual({ '2024-03-01': 10 });
    expect(publication.vintages).toHaveLength(2);
  });
});

describe('gaps', () => {
  const sparse = ['date,country,cases', '2024-03-01,Peru,1', '2024-03-06,Chile,3', '2024-03-02,Peru,2'];

  it('are 0 where a publisher writes rows only for cases', async () => {
    const publication = await read(sparse);
    expect(publication.metrics[0]!.missing).toBe('zero');
    expect(Object.values(figuresOf(publication, 'Chile'))).toEqual([0, 0, 0, 0, 0, 3]);
  });

  it('are otherwise unreported', async () => {
    expect(Object.values(figuresOf(await read([...sparse, '2024-03-03,Peru,0']), 'Chile'))).toEqual([3]);
    expect(Object.values(figuresOf(await read(sparse, { missing: 'unreported' }), 'Chile'))).toEqual([3]);
  });

  it('in a vintage leave the earlier figure standing', async () => {
    const rows = ['2024-03-09,2024-03-01,1', '2024-03-10,2024-03-09,2'];
    const { vintages } = await read(['as_of,date,cases', ...rows], { missing: 'zero' });
    expect(Object.values(figuresOf({ locations: vintages![1]!.locations() }, 'All', 'cases'))).toEqual([
      1, 0, 0, 0, 0, 0, 0, 0, 2,
    ]);
  });
});

describe('a line list', () => {
  const people = range(0, 30).map(
    (i) =>
      `P${i},Secret${i},${20 + i},${i % 3 ? 'confirmed' : 'suspected'},Peru,${DAYS[i % 3]},${DAYS[3 + (i % 2)]},${i}`,
  );
  const table = ['case_id,name,age,status,country,onset,reported,row_id', ...people];
  const chosen = { 'date-column': 'onset', keep: 'status=confirmed' };

  it('asks for its date and its status at once, and then counts rows', async () => {
    expect(await refusalText(table)).toMatch(/--date-column reported.*--date-column onset.*--keep status=confirmed/);
    expect(figuresOf(await read(table, chosen))).toEqual({ '2024-03-02': 10, '2024-03-03': 10 });
  });

  it('asks before it takes a number about a person for a count', async () => {
    const weighed = ['case_id,date,weight', ...range(0, 30).map((i) => `P${i},${DAYS[i % 3]},${60 + i}`)];
    const coded = ['data;sexo;febre', ...range(0, 30).map((i) => `${DAYS[i % 3]};${i % 2 ? 'M' : 'F'};${1 + (i % 5)}`)];
    expect(await inspect(coded)).toMatchObject({ refusal: expect.stringContaining('--count-rows'), sample: [] });
    expect(await refusalText(weighed)).toMatch(/look like a list of cases.*--count-rows/);
  });

  it('shows no cell in a reading, a warning, a refusal or an inspection', async () => {
    const stray = table.with(2, `${table[2]},Secret note`);
    const shown = [
      await inspect(table),
      await inspect(stray, chosen),
      (await read(stray, chosen)).reading,
      (await refusal(table.with(2, table[2]!.replace(DAYS[1]!, 'Secret')), chosen)).message,
      await inspect(table.slice(1)),
      await inspect(table.with(9, 'P9,Secret')),
    ];
    for (const one of shown) expect(JSON.stringify(one).match(/.{0,80}(Secret|P\d).{0,20}/)?.[0]).toBeUndefined();
  });
});

describe('a later file', () => {
  const AGES = crossing(',', ['Peru', 'Chile'], ['total', '0-4']);
  const first = tableOf('date,country,age,system,cases', 'T,S,sentinel,#n', SATURDAYS, AGES);
  const after = async (table, raw = {}, earlier = first, earlierRaw = {}) => {
    const { metrics, reading } = await read(earlier, earlierRaw);
    return read(table, raw, { outline: { metrics, locations: [], readings: [JSON.parse(JSON.stringify(reading))] } });
  };

  it('is read as the first was, although it could not show that itself', async () => {
    const later = await after([first[0], '2024-04-06,Peru,total,sentinel,3']);
    expect(later.metrics).toMatchObject([{ name: 'cases[age=total]', period: 'week' }]);
    const totals = tableOf('date,cases', 'T,#c', DAYS);
    expect((await after([totals[0], '2024-04-10,9999'], {}, totals)).metrics[0]!.kind).toBe('cumulative');
  });

  it('keeps the flags that the first was given', async () => {
    const table = ['location,date,total_cases,other', 'Peru,2024-03-01,5,1'];
    expect((await after(table, {}, table, { level: 'total_cases' })).metrics[0]!.measure).toBe('level');
  });

  it('is not read as a line list or a table of attributes that it only shares a column with', async () => {
    const counts = tableOf('date,country,cases', 'T,Peru,#n', DAYS);
    const people = ['id,sex,date,country', 'a,f,2024-03-01,Peru', 'b,m,2024-03-01,Peru'];
    expect(figuresOf(await after(counts, {}, people))['2024-03-01']).toBeGreaterThan(1);
    const sizes = ['country,population', 'Peru,9'];
    expect(namesOf(await after(counts, {}, sizes, { attribute: 'population' }))).toEqual(['cases']);
  });

  it('may add a stratum, a place or a column', async () => {
    const later = await after(
      tableOf('date,country,age,system,cases,deaths', 'T,S,sentinel,#n,#n', SATURDAYS, [...AGES, 'Cuba,5-14']),
    );
    expect(namesOf(later)).toEqual(expect.arrayContaining(['cases[age=total]', 'cases[age=5-14]', 'deaths[age=0-4]']));
  });

  it('goes on with the stored series where a column gains values, or a new one splits the rows', async () => {
    const systems = await after(tableOf(first[0]!, 'T,S,#n', SATURDAYS, crossing(',', AGES, ['sentinel', 'hospital'])));
    expect(namesOf(systems)).toEqual(expect.arrayContaining(['cases[age=total]', 'cases[age=total,system=hospital]']));
    const sexes = (labels) => tableOf('date,country,age,sex,cases', 'T,S,#n', SATURDAYS, crossing(',', AGES, labels));
    expect(namesOf(await after(sexes(['all', 'f'])))).toContain('cases[age=total]');
    await expect(after(sexes(['m', 'f']))).rejects.toThrow(/now split by "sex".*--repeats add/);
    const added = await after(sexes(['m', 'f']), { repeats: 'add', ignore: 'sex' });
    expect(namesOf(added)).toEqual(['cases[age=total]', 'cases[age=0-4]']);
  });

  it.each([
    [first.with(0, first[0]!.replace('cases', 'cases_per_100k')), /header has changed.*"cases"/],
    [first.with(0, first[0]!.replace('date', 'week_start')), /header has changed.*"date"/],
    [tableOf(first[0]!, 'T,S,sentinel,#n', DAYS, AGES), /were weekly, and this one is daily/],
    [tableOf(first[0]!, 'T,S,sentinel,#r', SATURDAYS, AGES), /no longer whole numbers/],
    [tableOf(first[0]!, 'T,S,sentinel,#c', SATURDAYS, AGES), /only rise/],
  ])('is refused when its meaning has changed (%#)', async (table, cause) => {
    await expect(after(table)).rejects.toThrow(cause);
  });
});

describe('an inspection', () => {
  it("gives each column's role, the first rows and the flags", async () => {
    const inspection = await inspect(tableOf('date,country,remark,cases', 'T,Peru,,#n', SATURDAYS));
    expect(inspection.columns.map(({ role }) => role)).toEqual(['date', 'location', 'ignored', 'count']);
    expect(inspection.sample[0]!.slice(0, 2)).toEqual(['2024-01-06', 'Peru']);
    expect(inspection).toMatchObject({
      refusal: null,
      flags: { period: ['week'], dated: ['end'], count: ['cases'] },
      extent: { locations: 1, firstDay: '2024-01-06', lastDay: '2024-03-23' },
    });
  });

  it('gives the choices of a file that would be refused', async () => {
    const { refusal, doubts } = await inspect(['date,cases', '01/02/2024,1', '01/03/2024,1']);
    expect(refusal).toContain('--date-order');
    expect(doubts[0]!.choices.map(({ flags }) => flags)).toEqual([
      { 'date-order': ['month-first'] },
      { 'date-order': ['day-first'] },
    ]);
  });

  it('describes a built-in layout', async () => {
    expect(await inspect(SERIES)).toMatchObject({ layout: 'a Johns Hopkins time series', dataset: 'jhu', flags: {} });
  });
});
