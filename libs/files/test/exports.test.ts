// Tables as publishers export them and as spreadsheets save them.
import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { findTable } from '../src/recognise';
import { Warnings } from '../src/warnings';
import { fileOf, optionsOf, workbookOf } from './support';

/** The header and the rows that the reader is given, each as one line, and the codes of the warnings. */
async function tableOf(content) {
  const found = await findTable(fileOf(content), optionsOf(), []);
  const warnings = new Warnings();
  const lines = [found.header.names.join('|')];
  await found.pass(undefined, ({ row, each }) => each(warnings, () => void lines.push(row.texts().join('|'))));
  return { lines, codes: [...found.warnings, ...warnings.list()].map(({ code }) => code) };
}
const linesOf = async (content) => (await tableOf(content)).lines;
const saved = (name) => readFileSync(new URL(`saved/${name}`, import.meta.url));

const HEADER = 'date,town,cases';
const ROWS = ['2024-01-01,Ash,1', '2024-01-02,Ash,2'];
const PLAIN = ['date|town|cases', '2024-01-01|Ash|1', '2024-01-02|Ash|2'];

describe('a saved file', () => {
  it('gives a percentage as its sheet shows it', async () => {
    expect((await linesOf(saved('percent-format.xlsx')))[1]).toBe('2024-03-01|France|12.5%');
  });

  it('gives a merged label to each of its rows', async () => {
    const lines = await linesOf(saved('merged-places.xlsx'));
    expect(lines.filter((line) => line.startsWith('France|'))).toHaveLength(20);
  });

  it('warns of formulas that have no value', async () => {
    expect((await tableOf(saved('formulas-without-values.xlsx'))).codes).toEqual(['formulas-without-values']);
  });

  it.each(['two-zones', 'zone-as-offset', 'zone-cet'])(
    "dates a midnight by its own column's zone: %s",
    async (name) => {
      expect((await linesOf(saved(`${name}.parquet`)))[1]).toMatch(/^2024-03-01\|/);
    },
  );
});

describe("a publisher's export", () => {
  it.each([
    [['', 'Provisional']],
    [['Figures for the last week are provisional.', 'Ask us, we answer']],
    [['* under review,,']],
    [['I alt,,3', 'Antal personer,,3']],
  ])('is read without what stands under it: %j', async (notes) => {
    expect(await linesOf([HEADER, ...ROWS, ...notes])).toEqual(PLAIN);
  });

  it.each([
    [['town,date,cases', 'Ash,2024-01-01,1', 'Ash,2024-01-02,1', 'Ash'], /line 4.*cut short/],
    [[HEADER, '2024-01-01,"Ash,1', ROWS[1]], /line 2, column 2: a quotation mark is never closed/],
  ])('is refused with its cause when a row is broken (%#)', async (table, cause) => {
    await expect(tableOf(table)).rejects.toThrow(cause);
  });

  it('makes a column of the titles of blocks that repeat their rows, and of no others', async () => {
    expect(await linesOf(['Men', HEADER, ...ROWS, '', 'Women', HEADER, ...ROWS])).toEqual([
      `section|${PLAIN[0]}`,
      ...['Men', 'Women'].flatMap((title) => PLAIN.slice(1).map((line) => `${title}|${line}`)),
    ]);
    expect(await linesOf(['Page 1', HEADER, ROWS[0], '', 'Page 2', HEADER, ROWS[1]])).toEqual(PLAIN);
  });

  it('takes its date from a title when it has none of its own', async () => {
    expect(await linesOf(['2024-W10', 'town,flu,measles', 'Ash,1,2', 'Elm,3,4'])).toEqual([
      'section|town|flu|measles',
      '2024-W10|Ash|1|2',
      '2024-W10|Elm|3|4',
    ]);
  });

  it('has its first cell unpacked', async () => {
    const table = ['sex,geo\\time\t2020W01\t2020W02', 'F,AT\t1\t2', 'M,AT\t3\t4'];
    expect(await linesOf(table)).toEqual(['sex|geo|2020W01|2020W02', 'F|AT|1|2', 'M|AT|3|4']);
  });

  it('has its sheets of one shape joined, under their names where the rows need them', async () => {
    const sheet = (...days) => [['date', 'cases'], ...days.map((day) => [day, 1])];
    const days = ['2024-01-01', '2024-01-02'];
    expect((await linesOf(workbookOf({ Ash: sheet(...days), Elm: sheet(...days) }))).at(-1)).toBe('Elm|2024-01-02|1');
    const years = workbookOf({ 2023: sheet('2023-12-30', '2023-12-31'), 2024: sheet(...days) });
    expect(await linesOf(years)).toEqual([
      'date|cases',
      '2023-12-30|1',
      '2023-12-31|1',
      '2024-01-01|1',
      '2024-01-02|1',
    ]);
  });

  it('has an East Asian encoding recognised', async () => {
    const towns = ['千代田区', 'みなと保健所', '新宿区', 'さいたま市', 'つくば市', 'いわき市', '横浜市'];
    const text = [HEADER, ...towns.map((town) => `2024-01-01,${town},1`), ''].join('\n');
    const { lines, codes } = await tableOf(iconv.encode(text, 'shift_jis'));
    expect([lines[3], codes]).toEqual(['2024-01-01|新宿区|1', ['encoding-guessed']]);
  });
});

describe('JSON', () => {
  const records = [1, 2].map((cases) => ({ date: `2024-01-0${cases}`, town: 'Ash', cases }));
  const lists = records.map(Object.values);
  const names = HEADER.split(',');

  it.each([
    ['a list', records],
    ['a list deep within', { links: [{ rel: 'self' }], result: { records } }],
    ['features', { features: records.map((properties) => ({ type: 'Feature', properties, geometry: null })) }],
    ['rows under a header', [names, ...lists]],
    ['rows beside their columns', { columns: names, data: lists }],
    ['columns', Object.fromEntries(names.map((name) => [name, records.map((record) => record[name])]))],
  ])('is read from %s', async (_, document) => {
    expect(await linesOf(JSON.stringify(document, null, 1))).toEqual(PLAIN);
  });

  it('is read from lines, and a broken one is named', async () => {
    const lines = records.map((record) => JSON.stringify(record));
    expect(await linesOf(lines)).toEqual(PLAIN);
    await expect(tableOf([...lines, '{"date":'])).rejects.toThrow(/line 3: the line is not whole JSON/);
  });

  it('gives inner records the labels around them, and never the figures', async () => {
    const days = records.map(({ date, cases }) => ({ date, cases }));
    expect(await tableOf(JSON.stringify([{ town: 'Ash', total: 3, days }]))).toEqual({
      lines: ['town|date|cases', 'Ash|2024-01-01|1', 'Ash|2024-01-02|2'],
      codes: ['nested-columns-ignored'],
    });
    expect((await linesOf(JSON.stringify({ Ash: days, Elm: days }))).at(-1)).toBe('Elm|2024-01-02|2');
  });

  it('warns when it is one page of a longer answer', async () => {
    expect((await tableOf(JSON.stringify({ result: { records, total: 9 } }))).codes).toEqual(['one-page']);
  });
});
