import { existsSync, readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import {
  LONG,
  read,
  refusal,
  refusalText,
  SERIES,
  SERIES_HEADER,
  SERIES_READ,
  seriesOf,
  workbookOf,
  zipOf,
} from './support';

const TEXT = SERIES.join('\n');
const LARGE = [SERIES_HEADER, ...range(0, 50_000).map((i) => `Province ${i},Country,,,${i},${i},${i}`)].join('\n');
const SHEET = [
  ['Province/State', 'Country/Region', new Date('2020-01-22'), new Date('2020-01-23'), '1/24/20'],
  [null, 'Italy', 1, 2, 3],
  ['Hubei', 'China', 400, '500', 1600],
];

describe('gzip and zip', () => {
  it('refuses a gzip file that is cut short, with the line reached', async () => {
    const bytes = gzipSync(LARGE);
    const error = await refusal(bytes.subarray(0, bytes.length - 4));
    expect(error.reason).toMatch(/gzip file is damaged or cut short/);
    expect(error.position.line).toBeGreaterThan(1);
  });

  it('refuses a zip entry in which one digit has changed', async () => {
    const bytes = Buffer.from(zipOf({ 'a.csv': TEXT }, 0));
    bytes.write('7', bytes.indexOf('1600'));
    expect(await refusalText(bytes)).toMatch(/wrong checksum/);
  });

  it('finds the one table among other files, and asks which of several', async () => {
    const others = {
      'README.txt': 'Hello',
      '__MACOSX/._a.csv': TEXT,
      'notes.docx': zipOf({ '[Content_Types].xml': '' }),
    };
    expect(seriesOf(await read(zipOf({ ...others, 'data/a.csv.gz': gzipSync(TEXT) })))).toEqual(SERIES_READ);
    const two = zipOf({ 'cases.csv': TEXT, 'deaths.csv': TEXT });
    expect(await refusalText(two)).toMatch(/--entry "cases.csv"; --entry "deaths.csv"/);
    expect(seriesOf(await read(two, { entry: 'deaths.csv' }), 'deaths')).toEqual(SERIES_READ);
  });

  it('reports progress up to the whole file, and lets other work run meanwhile', async () => {
    const seen: string[] = [];
    const onProgress = (done, total) => {
      seen.push(done === total ? 'all' : 'some');
      setImmediate(() => seen.push('other work'));
    };
    await read(LARGE, {}, { onProgress });
    expect(seen.slice(0, seen.indexOf('all'))).toEqual(expect.arrayContaining(['some', 'other work']));
  });

  it.runIf(existsSync('/proc/self/fd'))('leaves no file open after a refusal', async () => {
    const openFiles = () => readdirSync('/proc/self/fd').length;
    const bad = LARGE.replace('Province 9,', 'Province 9\n');
    const before = openFiles();
    for (const bytes of [bad, gzipSync(bad, { level: 0 }), zipOf({ 'a.csv': bad }, 0)]) await refusal(bytes);
    await expect.poll(openFiles).toBeLessThanOrEqual(before);
  });
});

describe('workbooks', () => {
  it.each([false, true])('reads dates and numbers, counting from 1904: %s', async (from1904) => {
    expect(seriesOf(await read(workbookOf({ Sheet1: SHEET }, { from1904 })))).toEqual(SERIES_READ);
  });

  it('reads a workbook inside another packing', async () => {
    const workbook = workbookOf({ Sheet1: SHEET });
    expect(seriesOf(await read(gzipSync(workbook)))).toEqual(SERIES_READ);
    expect(seriesOf(await read(zipOf({ 'a.xlsx': workbook })))).toEqual(SERIES_READ);
  });

  it('never takes a number cell for a grouped thousand, nor a short row for a cut one', async () => {
    const rows = [
      ['location', 'date', 'n'],
      ['A', new Date('1918-10-01'), 1.234],
      ['A', new Date('1918-10-02')],
    ];
    for (const decimal of [undefined, 'comma']) {
      const publication = await read(workbookOf({ rows }), { ...LONG, decimal });
      expect([seriesOf(publication), publication.warnings]).toEqual([{ A: '1918-10-01 1.234' }, []]);
    }
  });

  it('reads inline and rich text, formulas, prefixes and cells without references', async () => {
    const inline = (text) => `<x:c t="inlineStr"><x:is>${text}</x:is></x:c>`;
    const sheet = `<x:worksheet><x:row>${inline('<x:t>Country/Region</x:t>')}<x:c><x:v>43852</x:v></x:c></x:row>
      <x:row>${inline('<x:r><x:t>Ja</x:t></x:r><x:r><x:t>pan</x:t></x:r><x:rPh><x:t>ニホン</x:t></x:rPh>')}
      <x:c><x:f>1+1</x:f><x:v>2</x:v></x:c></x:row></x:worksheet>`;
    const workbook = workbookOf({ a: [] }, { parts: { 'xl/worksheets/sheet0.xml': sheet } });
    expect(seriesOf(await read(workbook))).toEqual({ Japan: '2020-01-22 2' });
  });

  it('finds the one sheet that is a table, and asks which of several', async () => {
    expect(seriesOf(await read(workbookOf({ About: [['Hello']], Data: SHEET })))).toEqual(SERIES_READ);
    const two = workbookOf({ Confirmed: SHEET, Deaths: SHEET });
    expect(await refusalText(two)).toMatch(/--sheet "Confirmed"; --sheet "Deaths"/);
    for (const sheet of ['deaths', '2']) expect(seriesOf(await read(two, { sheet }), 'deaths')).toEqual(SERIES_READ);
    expect(await refusalText(two, { sheet: 'Tests' })).toMatch(/no sheet "Tests"/);
  });

  it("gives a fault's row and column", async () => {
    const workbook = workbookOf({ a: [['Two\nlines'], [], ...SHEET, [null, 'Peru', 1, 'many']] });
    expect(await refusalText(workbook)).toMatch(/^line 6, column 4: "many" is not a number/);
  });
});
