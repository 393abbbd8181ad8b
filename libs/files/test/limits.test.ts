import { execFileSync } from 'node:child_process';
import { symlinkSync, truncateSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { LIMITS, range, TooLargeError } from '@epistream/model';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import { readPublication } from '../src';
import {
  fileOf,
  LONG,
  optionsOf,
  read,
  refusal,
  refusalText,
  scratch,
  SERIES,
  SERIES_HEADER,
  seriesOf,
  workbookOf,
  zipOf,
} from './support';

const MIB = 2 ** 20;

/** A small gzip file that expands to the header and then that many mebibytes of the filling. */
const bomb = (header, filling, mebibytes) =>
  Buffer.concat([gzipSync(header), ...Array(mebibytes).fill(gzipSync(filling.repeat(MIB / filling.length)))]);

describe('the limits', () => {
  it('refuses a file that is too large without reading it', async () => {
    const file = fileOf(SERIES);
    truncateSync(file.path, LIMITS.fileBytes + 1);
    await expect(readPublication(file, optionsOf())).rejects.toThrow(TooLargeError);
  });

  it('refuses a zip entry by its declared size, and one that is larger than declared', async () => {
    const declaring = (size) => {
      const bytes = Buffer.from(zipOf({ 'a.csv': SERIES.join('\n') }));
      bytes.writeUInt32LE(size, bytes.indexOf('PK\x01\x02') + 24);
      return bytes;
    };
    expect(await refusal(declaring(LIMITS.expandedBytes + 1))).toBeInstanceOf(TooLargeError);
    expect(await refusalText(declaring(10))).toMatch(/zip archive is damaged/);
  });

  it('accepts a line at the limit, and refuses one past it', async () => {
    const rowOf = (length) => [SERIES_HEADER, ',A,,,1,2,3'.padEnd(length)];
    expect((await read(rowOf(LIMITS.lineBytes))).locations).toHaveLength(1);
    expect(await refusalText(rowOf(LIMITS.lineBytes + 1))).toMatch(/^line 2: the line is longer than the limit/);
  });

  it.each([
    ['9999-01-01', /^line 3, column 2: .*the year 9999 is outside/],
    ['1950-01-01', /^line 3, column 2: .*years away from all other dates.*--stray-dates drop/],
  ])('refuses a stray date of %s', async (date, cause) => {
    expect(await refusalText(['location,date,n', 'A,2021-01-01,1', `A,${date},1`], LONG)).toMatch(cause);
    expect(await refusalText([`Country/Region,2021-01-01,${date}`, 'A,1,1'])).toMatch(/^line 1, column 3/);
  });

  it('drops or keeps a stray date when told to', async () => {
    const long = ['location,date,n', 'A,2021-01-01,1', 'A,1970-01-01,5', 'A,2021-01-02,2'];
    const wide = ['Country/Region,2021-01-01,1970-01-01,2021-01-02', 'A,1,5,2'];
    for (const [rows, flags] of [
      [long, LONG],
      [wide, {}],
    ] as const) {
      const dropped = await read(rows, { ...flags, 'stray-dates': 'drop' });
      expect(seriesOf(dropped)).toEqual({ A: '2021-01-01 1 2' });
      expect(dropped.warnings).toEqual([expect.stringMatching(/"1970-01-01" is years away.*dropped/)]);
      expect(seriesOf(await read(rows, { ...flags, 'stray-dates': 'keep' })).A).toMatch(/^1970-01-01 5 _/);
    }
  });

  it('holds the years 1900 to 2099 in one file', async () => {
    const rows = ['1900-01-01', '1900-01-02', '2099-12-30', '2099-12-31'].map((date) => `A,${date},1`);
    expect(seriesOf(await read(['location,date,n', ...rows], LONG)).A).toMatch(/^1900-01-01 1 1 _.* _ 1 1$/);
  });

  it('says that a header has too many columns', async () => {
    const header = `Country/Region${',1/22/20'.repeat(LIMITS.columns)}`;
    expect(await refusalText(['A title', header])).toBe('line 2: the row has 24,001 columns, and the limit is 24,000');
  });

  it('refuses too many locations', async () => {
    const rows = ['Country/Region,1/22/20', ...range(0, LIMITS.locations + 1).map((i) => `P${i},1`)];
    expect(await refusalText(rows)).toMatch(/^line 200002: .*200,000 locations/);
  });

  it('refuses too many metrics', async () => {
    const rows = [
      'data,area,eta,m,f',
      ...range(0, LIMITS.strata).map((i) => `2021-01-01,LOM,${Math.floor(i / 500)}-${200 + (i % 500)},1,1`),
    ];
    expect(await refusalText(rows)).toMatch(/^line 50002: .*100,000 metrics/);
  });

  it('refuses a figure or a name that is too large', async () => {
    for (const figure of ['1000000000000001', '-1e16', '1e999', '9'.repeat(400)]) {
      expect(await refusalText([SERIES_HEADER, `,A,,,1,2,${figure}`])).toMatch(/^line 2, column 7: .*beyond the limit/);
    }
    const sums = ['location,date,n', 'A,2021-01-01,9e14', 'A,2021-01-01,9e14'];
    expect(await refusalText(sums, { ...LONG, repeats: 'add' })).toMatch(/^line 3, column 3: the rows add up beyond/);
    expect(await refusalText([SERIES_HEADER, `${'x'.repeat(200)},A,,,1,2,3`])).toMatch(/longer than 200 characters/);
  });
});

describe('in a process with little memory', () => {
  const script = join(scratch, 'read.mjs');

  beforeAll(() => {
    const contents = `
      import { existsSync, readFileSync } from 'node:fs';
      import { READ_OPTIONS, readPublication } from '@epistream/files';
      import { readOptions } from '@epistream/model';
      const error = await readPublication({ path: process.argv[2], name: '' }, readOptions(READ_OPTIONS, {})).catch((e) => e);
      // On Linux, maxRSS starts at the size of the parent, which is the test runner.
      const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
      const peakKiB = Number(/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
      console.log(JSON.stringify({ message: error.message, peakKiB }));`;
    const external = ['iconv-lite', 'saxes', 'yauzl'];
    const stdin = { contents, resolveDir: import.meta.dirname };
    buildSync({
      stdin,
      outfile: script,
      bundle: true,
      format: 'esm',
      platform: 'node',
      external,
      tsconfig: 'tsconfig.json',
    });
    symlinkSync(resolve('node_modules'), join(scratch, 'node_modules'), 'junction');
  });

  const farApart = range(0, 5000);
  it.each([
    [
      'a gzip bomb',
      () => bomb(`${SERIES_HEADER},Notes\n`, `,A,,,1,2,3,${'x'.repeat(4084)}\n`, 1030),
      /expands to more/,
    ],
    ['one endless line', () => bomb(`${SERIES_HEADER}\n`, '0', 2000), /line is longer/],
    ['endless line breaks', () => bomb(`${SERIES_HEADER}\n`, '\n', 2000), /lines without data/],
    ['an endless cell', () => workbookOf({ a: [['x'.repeat(20 * MIB)]] }), /cell of the workbook is longer/],
    [
      'columns decades apart',
      () => ['Country/Region,1970-01-01,1970-01-02,2025-01-01,2025-01-02', ...farApart.map((i) => `P${i},1,2,3,4`)],
      /cells/,
    ],
    [
      'rows decades apart',
      () => ['location,date,total_cases', ...farApart.map((i) => `P${i},1970-01-01,1\nP${i},2025-01-01,2`)],
      /cells/,
    ],
  ])('refuses %s', (_, content, cause) => {
    const output = execFileSync(process.execPath, ['--max-old-space-size=48', script, fileOf(content()).path]);
    const { message, peakKiB } = JSON.parse(output.toString());
    expect(message).toMatch(cause);
    // The cap holds for the heap alone, so buffers are checked apart.
    expect(peakKiB).toBeLessThan(250 * 1024);
  });
});
