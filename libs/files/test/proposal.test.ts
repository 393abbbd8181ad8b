// What is proposed from a table's values, each on either side of the threshold that decides it.
import { range, seededRandom, sumOf } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { inspectFile } from '../src';
import { factsOf, fileOf, namesOf, optionsOf, outlineOf, read, refusalText } from './support';
import { crossing, datesFrom, figuresOf, flagsFor, tableOf, wave } from './tables';

const DAYS = datesFrom('2024-01-01', 120);
const WEEKS = datesFrom('2024-01-07', 12, 7);
const DISTRICTS = ['Ashby', 'Brook', 'Carver', 'Dunmow', 'Elmet', 'Fenby', 'Garth', 'Holt'];

const inspect = (table, raw = {}, context = {}) => inspectFile(fileOf(table), optionsOf(raw), context);
const metricOf = async (table, name, raw = {}) =>
  (await read(table, raw)).schema!.metrics.find((one) => one.name === name)!;
const dimensionOf = async (table, raw = {}) => (await read(table, raw)).schema!.dimensions[0]!;
const aggregatesIn = async (table) =>
  (await read(table)).locations.flatMap(({ location }) => (location.aggregate ? location.id : []));
const columnsOf = (times, columns: Record<string, (string | number)[]>) => [
  ['date', ...Object.keys(columns)].join(),
  ...times.map((time, t) => [time, ...Object.values(columns).map((figures) => figures[t])].join()),
];

/** Independent events, about `mean` a day. */
function flow(seed, mean = 100) {
  const random = seededRandom(seed);
  return DAYS.map(() => range(0, 10 * mean).filter(() => random() < 0.1).length);
}
const running = (figures) => figures.map((_, t) => sumOf(figures.slice(0, t + 1), Number));
const rolling = (figures, days) =>
  figures.map((_, t) => sumOf(range(0, days), (back) => figures[(t - back + figures.length) % figures.length]));

describe('a measure', () => {
  it('is a level where figures move too smoothly for counts, and a count where they do not', async () => {
    expect(await metricOf(columnsOf(DAYS, { xyz: rolling(flow(1), 10) }), 'xyz')).toMatchObject({ measure: 'level' });
    expect(await metricOf(columnsOf(DAYS, { xyz: flow(1) }), 'xyz')).toEqual(
      expect.not.objectContaining({ mayBe: expect.anything() }),
    );
    expect((await metricOf(columnsOf(DAYS, { xyz: flow(1) }), 'xyz')).measure).toBe('count');
  });

  it('stays a count, with a doubt, where the name speaks of events and only smoothness against it', async () => {
    const table = columnsOf(DAYS, { deaths: flow(2), visits: rolling(flow(3), 10) });
    const { doubts, refusal, schema } = await inspect(table);
    expect([refusal, schema!.metrics[1]!.name]).toEqual([null, 'visits']);
    expect(doubts).toMatchObject([{ code: 'measure', params: { metric: 'visits' } }]);
  });

  it('follows the arithmetic between columns, whatever their names', async () => {
    const own = flow(4);
    const { schema } = await read(columnsOf(DAYS, { cases_b: rolling(own, 7), cases_c: running(own), cases_a: own }));
    expect(schema!.metrics.map(({ name, measure, cumulative }) => [name, measure, cumulative])).toEqual([
      ['cases_a', 'count', false],
      ['cases_c', 'count', true],
      ['cases_b', 'level', false],
    ]);
  });

  it('is a level where a column named cumulative falls as often as it rises', async () => {
    expect(await metricOf(columnsOf(DAYS, { hosp_cum: rolling(flow(5), 10) }), 'hosp_cum')).toMatchObject({
      measure: 'level',
      cumulative: false,
    });
  });

  it.each(['otitis_media_cases', 'index_cases', 'Influenza and pneumonia (J09-J18)'])(
    'of %s is a count',
    async (name) => {
      expect((await metricOf(columnsOf(DAYS, { [name]: flow(6) }), name)).measure).toBe('count');
    },
  );

  it('is a running total although a few blanks were written as 0', async () => {
    const totals = running(flow(7, 3)).map((total, t) => (t > 60 && t % 7 === 0 ? 0 : total));
    expect((await metricOf(columnsOf(DAYS, { death: totals }), 'death')).cumulative).toBe(true);
  });

  it('is a total that restarts only where its drops fall on one day of the year', async () => {
    const weeks = datesFrom('2021-10-09', 156, 7);
    const restarting = (length) =>
      columnsOf(weeks, { cases_cumulative: weeks.map((_, t) => sumOf(range(t - (t % length), t + 1), wave)) });
    expect(await metricOf(restarting(52), 'cases_cumulative')).toMatchObject({ cumulative: true, restarts: '10-04' });
    expect(await metricOf(restarting(20), 'cases_cumulative')).toMatchObject({ cumulative: false, measure: 'level' });
  });

  it('is in doubt where the user calls a rate a count', async () => {
    const table = tableOf('location,date,cases_per_million', 'A,T,#r', WEEKS);
    expect((await metricOf(table, 'cases_per_million', { daily: 'cases_per_million' })).mayBe).toBe('rate');
  });
});

describe('a ratio', () => {
  const [tests, positives] = [WEEKS.map((_, t) => 200 + 7 * wave(t)), WEEKS.map((_, t) => wave(t, 1))];
  const share = (off) => WEEKS.map((_, t) => ((100 * positives[t]!) / tests[t]! + off).toFixed(1));
  const RATIO = { numerator: { metric: 'positives' }, denominator: { metric: 'tests' }, scale: 100 };

  it('is found within its rounding, and not beyond it', async () => {
    expect(await metricOf(columnsOf(WEEKS, { tests, positives, xyz: share(0) }), 'xyz')).toMatchObject({
      measure: 'ratio',
      ratio: RATIO,
      unit: '%',
    });
    expect((await metricOf(columnsOf(WEEKS, { tests, positives, xyz: share(0.2) }), 'xyz')).measure).toBe('rate');
  });

  it('may be named outright, and takes its scale from the figures', async () => {
    const table = columnsOf(WEEKS, { tests, positives, xyz: share(0.2) });
    expect((await metricOf(table, 'xyz', { ratio: 'xyz=positives/tests' })).ratio).toEqual(RATIO);
    await expect(read(table, { ratio: 'xyz=positive/tests' })).rejects.toThrow(/"positive" is no metric.*"positives"/);
  });

  it('is found among the labels of one column', async () => {
    const rows = WEEKS.flatMap((week, t) => [
      `${week},tests,${tests[t]}`,
      `${week},detections,${positives[t]}`,
      `${week},positivity,${share(0)[t]}`,
    ]);
    expect((await metricOf(['date,indicator,value', ...rows], 'value')).exceptions).toContainEqual(
      expect.objectContaining({
        where: { indicator: 'positivity' },
        ratio: {
          numerator: { metric: 'value', where: { indicator: 'detections' } },
          denominator: { metric: 'value', where: { indicator: 'tests' } },
          scale: 100,
        },
      }),
    );
  });

  it('over people implies their number, for each age', async () => {
    const people = { '0-14': 20_000, '15+': 80_000 };
    const rows = WEEKS.flatMap((week, t) =>
      Object.entries(people).map(([age, size], i) => `${week},${age},${wave(t, i)},${(1e5 * wave(t, i)) / size}`),
    );
    expect(factsOf(await read(['date,age,cases,cases per 100k', ...rows])).All.populations).toEqual(
      Object.entries(people).map(([age, size]) => ({ size, labels: { age } })),
    );
  });
});

describe('a sum among the places', () => {
  const withWhole = (whole, parts, times) => [
    'date,district,cases',
    ...WEEKS.flatMap((week, t) => [
      ...parts.map((part, i) => `${week},${part},${10 * wave(t, i)}`),
      `${week},${whole},${Math.round(times * sumOf(range(0, parts.length), (i) => 10 * wave(t, i)))}`,
    ]),
  ];

  it.each([
    [1, ['Ruritania']],
    [1.04, ['Ruritania']],
    [1.08, []],
    [0.97, []],
  ])('of an unknown name is found at %s times the others', async (times, found) => {
    expect(await aggregatesIn(withWhole('Ruritania', DISTRICTS, times))).toEqual(found);
  });

  it('is only doubted where it is merely near to a few', async () => {
    const table = withWhole('Ruritania', DISTRICTS.slice(0, 3), 1.03);
    expect(await aggregatesIn(table)).toEqual([]);
    expect((await inspect(table)).doubts).toMatchObject([{ code: 'may-be-sum', blocking: false }]);
  });

  it('is not seen in figures that never change', async () => {
    expect(
      await aggregatesIn(tableOf('date,district,cases', 'T,S', WEEKS, ['Ashby,50', 'Brook,30', 'Carver,20'])),
    ).toEqual([]);
  });

  it('may be a region beside its own districts', async () => {
    const regions = { Upland: [0, 1, 2], Wold: [3, 4, 5, 6, 7] };
    const rows = WEEKS.flatMap((week, t) =>
      Object.entries(regions).flatMap(([name, own]) => [
        ...own.map((i) => `${week},${DISTRICTS[i]},${wave(t, i)}`),
        `${week},${name},${sumOf(own, (i) => wave(t, i))}`,
      ]),
    );
    expect(await aggregatesIn(['date,area,cases', ...rows])).toEqual(['Upland', 'Wold']);
  });

  it('is not seen in an age band that happens to hold half', async () => {
    const rows = WEEKS.flatMap((week, t) => [
      `${week},0-17,${wave(t)}`,
      `${week},18-64,${wave(t, 1)}`,
      `${week},65+,${wave(t) + wave(t, 1)}`,
    ]);
    expect(await flagsFor(['date,age,cases', ...rows])).not.toContain('--total');
  });
});

describe('a dimension', () => {
  it('of ages has parts, with the dates that a spreadsheet made of them put back', async () => {
    const dimension = await dimensionOf(
      tableOf('date,age,cases', 'T,S,#n', WEEKS, ['0-4', '05-Sep', 'Oct-14', '15+', 'unknown']),
    );
    expect(dimension).toMatchObject({
      kind: 'parts',
      divides: 'people',
      unknown: ['unknown'],
      bands: { '5-9': { from: 5, below: 10 }, '10-14': { from: 10, below: 15 } },
    });
  });

  it('of diseases has alternatives, none of which contains another for being larger', async () => {
    const rows = WEEKS.flatMap((week, t) => [`${week},Mumps,${wave(t)}`, `${week},Norovirus,${9 * wave(t, 1)}`]);
    expect(await dimensionOf(['date,disease,cases', ...rows])).toEqual({
      name: 'disease',
      kind: 'alternatives',
      default: 'Mumps',
    });
  });

  it('has as its default the alternative that contains the others', async () => {
    const rows = WEEKS.flatMap((week, t) => [
      `${week},A,${wave(t)}`,
      `${week},B,${wave(t, 1)}`,
      `${week},Influenza,${wave(t) + wave(t, 1)}`,
    ]);
    const { default: chosen, contains } = await dimensionOf(['date,virus,cases', ...rows]);
    expect([chosen, contains!.Influenza!.toSorted()]).toEqual(['Influenza', ['A', 'B']]);
  });

  it('is of the kind that an option names', async () => {
    const table = tableOf('date,setting,cases', 'T,S,#n', WEEKS, ['home', 'school']);
    expect([(await dimensionOf(table)).kind, (await dimensionOf(table, { parts: 'setting' })).kind]).toEqual([
      'alternatives',
      'parts',
    ]);
  });

  it('keeps a stored label that comes back with a stray stop', async () => {
    const first = await read(tableOf('date,disease,cases', 'T,S,#n', WEEKS, ['Measles', 'Mumps']));
    const later = await read(
      tableOf('date,disease,cases', 'T,S,#n', WEEKS, ['Measles.', 'Mumps']),
      {},
      { outline: outlineOf(first) },
    );
    expect([namesOf(later), later.notes.map(({ code }) => code)]).toEqual([namesOf(first), ['labels-respelled']]);
  });
});

describe('a new label of a stored metric', () => {
  it('means what the others do, however few its figures', async () => {
    const first = await read(tableOf('date,disease,cases', 'T,S,#c', DAYS, ['Measles', 'Mumps']));
    const later = await read(['date,disease,cases', '2024-05-01,Rubella,3'], {}, { outline: outlineOf(first) });
    expect(later.metrics).toMatchObject([{ name: 'cases[disease=Rubella]', kind: 'cumulative' }]);
  });
});

describe('a shape', () => {
  const twelve = [...DISTRICTS, 'Ickham', 'Jevon', 'Kelby', 'Lowick'];
  const across = (names) => tableOf(`date,${names.join()}`, `T,${names.map(() => '#n').join()}`, WEEKS);

  it('has places across where many headings are proper names, and metrics where they are diseases', async () => {
    expect(Object.keys(factsOf(await read(across(twelve))))).toEqual(twelve);
    expect(namesOf(await read(across([...twelve.slice(3), 'Measles', 'Dengue', 'Hepatitis'])))).toHaveLength(12);
    expect(namesOf(await read(across(twelve.slice(0, 3))))).toHaveLength(3);
  });

  it('asks where the headings may be either, and each choice settles it', async () => {
    const table = across(twelve.slice(0, 9));
    const { blocking, choices } = (await inspect(table)).doubts[0]!;
    const metrics = await Promise.all(choices.map(async ({ flags }) => namesOf(await read(table, flags)).length));
    expect([blocking, metrics.sort()]).toEqual([true, [1, 9]]);
  });

  it('has places down a column of many proper names, whatever its language', async () => {
    expect(Object.keys(factsOf(await read(tableOf('date,xyz,cases', 'T,S,#n', WEEKS, twelve))))).toEqual(twelve);
    expect(namesOf(await read(tableOf('date,xyz,cases', 'T,S,#n', WEEKS, twelve.slice(0, 4))))).toHaveLength(4);
  });

  it('takes years and metrics out of headings', async () => {
    const publication = await read([
      'State,2019_Cases,2019_Deaths,2020*_Cases,2020*_Deaths',
      'Goa,50,2,30,1',
      'Kerala,70,4,90,3',
    ]);
    expect([namesOf(publication), figuresOf(publication, 'Goa')]).toEqual([
      ['Cases', 'Deaths'],
      { '2019-12-31': 50, '2020-12-31': 30 },
    ]);
  });

  it('takes places and metrics out of headings', async () => {
    const publication = await read(across(crossing('_', ['Cases', 'Deaths'], ['Guinea', 'Liberia', 'Mali'])));
    expect([namesOf(publication), Object.keys(factsOf(publication))]).toEqual([
      ['Cases', 'Deaths'],
      ['Guinea', 'Liberia', 'Mali'],
    ]);
  });

  it('has as its default the cases, and never the weather or a counter', async () => {
    const table = columnsOf(WEEKS, {
      rainfall: WEEKS.map((_, t) => wave(t)),
      xyz: range(1, 13),
      abc: WEEKS.map((_, t) => wave(t, 1)),
    });
    expect(namesOf(await read(table))[0]).toBe('abc');
  });
});

describe('time', () => {
  const numbered = (header, cells) => [`${header},cases`, ...cells.map((cell, t) => `${cell},${wave(t)}`)];

  it('is found by the calendar where the names say nothing', async () => {
    const publication = await read(numbered('yil,hafta', crossing(',', ['2022', '2023'], range(1, 53).map(String))));
    expect([namesOf(publication), Object.keys(figuresOf(publication))[0]]).toEqual([['cases'], '2022-01-09']);
  });

  it.each([
    ['year,month', ['98,11', '98,12', '99,1'], 'month', '1998-11-30'],
    ['quarter', ['2023 Q4', '2024 Q1', '2024 Q2'], 'quarter', '2023-12-31'],
    ['year,quarter', ['2023,4', '2024,1', '2024,2'], 'quarter', '2023-12-31'],
    ['date', ['2023-10-01', '2024-01-01', '2024-04-01'], 'quarter', '2023-12-31'],
  ])('is read from %s such as %j', async (header, cells, period, first) => {
    const publication = await read(numbered(header, cells));
    expect([publication.metrics[0]!.period, Object.keys(figuresOf(publication))[0]]).toEqual([period, first]);
  });

  it('keeps the months where years stand among them, and offers the years', async () => {
    const table = numbered('time', ['2023', '2024-01', '2024-02', '2024-03']);
    expect(Object.keys(figuresOf(await read(table)))).toEqual(['2024-01-31', '2024-02-29', '2024-03-31']);
    expect(Object.keys(figuresOf(await read(table, (await inspect(table)).doubts[0]!.choices[1]!.flags)))).toEqual([
      '2023-12-31',
    ]);
  });

  it("adds a count's spare week 53 to week 52, leaves a rate's out, and drops week 99", async () => {
    const publication = await read([
      'year,week,cases,rate',
      '2023,51,9,1.5',
      '2023,52,4,2.5',
      '2023,53,3,0.5',
      '2023,99,7,0.5',
    ]);
    expect([figuresOf(publication), figuresOf(publication, undefined, 'rate')['2023-12-31']]).toEqual([
      { '2023-12-24': 9, '2023-12-31': 7 },
      2.5,
    ]);
    expect(publication.notes.map(({ code }) => code)).toEqual(
      expect.arrayContaining(['week-53-joined', 'week-unknown']),
    );
  });

  it("gives January's week 52 to the year before, also in a table of whole years", async () => {
    const cells = ['2021,51', '2021,52', '2022,52', ...range(1, 53).map((week) => `2022,${week}`)];
    expect(figuresOf(await read(numbered('year,week', cells)))).toMatchObject({
      '2022-01-02': wave(1) + wave(2),
      '2023-01-01': wave(54),
    });
  });

  it('leaves out a few rows with a code for no date, and asks about many', async () => {
    expect((await read(numbered('date', [...WEEKS, '9999-12-31']))).notes).toMatchObject([
      { code: 'rows-undated', params: { rows: 1 } },
    ]);
    expect(await refusalText(numbered('date', [...WEEKS, 'NA', 'NA', 'NA', 'NA']))).toContain('--stray-dates drop');
  });
});

describe('a missing row', () => {
  const rowsOf = (place, weeks, count) => weeks.map((t) => `${WEEKS[t]},${place},${count(t)}`);
  const table = (least) => [
    'date,district,cases',
    ...rowsOf('Ashby', range(0, 10), wave),
    ...rowsOf('Brook', [0, 2, 3, 5, 6, 9], () => least),
    ...rowsOf('Carver', range(0, 12), wave),
  ];

  it('is 0 where small counts are common, but not after the last row of a place that usually has one', async () => {
    const publication = await read(table(1));
    expect(Object.values(figuresOf(publication, 'Brook'))).toEqual([1, 0, 1, 1, 0, 1, 1, 0, 0, 1, 0, 0]);
    expect(Object.keys(figuresOf(publication, 'Ashby'))).toHaveLength(10);
  });

  it('is unreported where no count is small', async () => {
    expect(Object.keys(figuresOf(await read(table(15)), 'Brook'))).toHaveLength(6);
  });
});

describe('rows that disagree', () => {
  const twice = (second) => [
    'date,cases',
    ...WEEKS.flatMap((week, t) => [`${week},${10 * wave(t)}`, `${week},${second(t)}`]),
  ];

  it('may be added only if they are not editions of one figure', async () => {
    expect(await refusalText(twice((t) => 3 * wave(t, 1)))).toMatch(/pass --repeats add \([^)]*\)$/);
    expect(await refusalText(twice((t) => 10 * wave(t) + 4))).toMatch(/pass --repeats last \([^)]*\)$/);
    expect(
      figuresOf(
        await read(
          twice((t) => 10 * wave(t) + 4),
          { repeats: 'last' },
        ),
      )[WEEKS[0]!],
    ).toBe(204);
  });
});

describe('a withheld count', () => {
  it('is marked in a companion series, and no other blank is', async () => {
    const publication = await read(columnsOf(WEEKS.slice(0, 4), { cases: [9, '<5', 'n/a', 7] }));
    expect(figuresOf(publication, 'All', publication.metrics[1]!.name)).toEqual({ [WEEKS[1]!]: 1 });
    expect(publication.metrics[1]!.withholds).toBe('cases');
  });
});

describe('a line list with both dates', () => {
  const table = [
    'id,onset,report_date,age',
    '1,2024-03-01,2024-03-03,4',
    '2,2024-03-01,2024-03-05,70',
    '3,2024-03-04,2024-03-02,',
    '4,2024-03-01,2024-03-03,30',
    '5,2024-03-02,2024-03-05,6 months',
  ];
  const flags = { 'date-column': 'onset', 'version-column': 'report_date' };

  it('is offered as vintages', async () => {
    expect((await inspect(table)).doubts[0]!.choices.at(-1)!.flags).toEqual({
      'date-column': ['onset'],
      'version-column': ['report_date'],
    });
    expect((await inspect(table, { 'date-column': 'onset' })).doubts).toMatchObject([
      { code: 'report-day', blocking: false },
    ]);
  });

  it('counts each case from the day on which it became known, and never before its onset', async () => {
    const { vintages, notes } = await read(table, flags);
    expect(
      vintages!.map(({ locations }) => Object.values(figuresOf({ locations: locations() }, 'All', 'cases'))),
    ).toEqual([[2], [2, 0, 0, 1], [3, 1, 0, 1]]);
    expect(notes).toMatchObject([{ code: 'report-before-onset', params: { line: 4 } }]);
  });

  it('has its ages put into bands', async () => {
    expect(namesOf(await read(table, { ...flags, bands: 'age=0,5,65' })).sort()).toEqual([
      'cases[age=0-4]',
      'cases[age=5-64]',
      'cases[age=65+]',
      'cases[age=unknown]',
    ]);
    await expect(read(table, { ...flags, bands: 'age=5,0' })).rejects.toThrow(/ages that rise/);
  });
});

describe('a saved schema', () => {
  const table = tableOf(
    'date,district,age,cases,beds',
    'T,S,#n,#n',
    WEEKS,
    crossing(',', ['Ashby', 'Brook'], ['0-14', '15+']),
  );

  it('reads the file as it was inspected, and proposes nothing for a new column', async () => {
    const schema = JSON.parse(JSON.stringify((await inspect(table)).schema));
    const wider = table.map((row, i) => `${row},${i === 0 ? 'deaths' : i}`);
    const [first, again] = [await read(table), await read(wider, {}, { schema })];
    expect([again.schema, again.metrics, again.locations]).toEqual([first.schema, first.metrics, first.locations]);
  });

  it('has the last word where it has been edited', async () => {
    const { schema } = await inspect(table);
    const metrics = schema!.metrics.map((metric) => ({ ...metric, measure: 'rate' })).reverse();
    const edited = await read(
      table,
      {},
      { schema: { ...schema, metrics, places: { ...schema!.places, aggregates: { Brook: true } } } },
    );
    expect([edited.metrics[0], factsOf(edited).Brook.aggregate]).toMatchObject([
      { name: 'beds[age=0-14]', measure: 'rate' },
      true,
    ]);
  });

  it('may give only a part, which must be in the file', async () => {
    const { schema } = await read(
      table,
      {},
      { schema: { metrics: [{ name: 'beds', measure: 'count', unit: 'beds' }] } },
    );
    expect(schema!.metrics).toMatchObject([{ name: 'cases' }, { name: 'beds', measure: 'count', unit: 'beds' }]);
    await expect(read(table, {}, { schema: { metrics: [{ name: 'bed', measure: 'count' }] } })).rejects.toThrow(
      /"bed".*did you mean "beds"/,
    );
  });
});
