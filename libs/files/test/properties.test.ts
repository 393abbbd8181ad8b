import { gzipSync } from 'node:zlib';
import { FileError, formatDay, MS_PER_DAY, parseDay, range, trimRun } from '@epistream/model';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { Scanner } from '../src/table/scanner';
import { read, SERIES, workbookOf, zipOf } from './support';

const NAMES = ['Peru', 'Korea, South', 'Côte d’Ivoire', 'Curaçao', 'The "Big" Island', 'A;B|C', 'Taiwan*'];
const DAYS = 14;

/** Two weeks hold a day past the twelfth, which shows the order of dates. */
const outbreaks = fc.record({
  start: fc.integer({ min: parseDay('2019-12-01'), max: parseDay('2024-03-01') }),
  rows: fc.uniqueArray(
    fc.record({
      name: fc.constantFrom(...NAMES),
      counts: fc
        .array(fc.option(fc.oneof(fc.nat(999), fc.integer({ min: -5000, max: 90_000_000 }))), {
          minLength: DAYS - 1,
          maxLength: DAYS - 1,
        })
        .map((counts) => [1234, ...counts]),
    }),
    { minLength: 1, selector: ({ name }) => name },
  ),
});

const dateOf = (day) => new Date(day * MS_PER_DAY);
const long =
  (header, row) =>
  ({ start, rows }) => [
    header,
    ...rows.flatMap(({ name, counts }) => counts.map((count, i) => row(name, dateOf(start + i), count))),
  ];

const LAYOUTS = {
  series: ({ start, rows }) => [
    ['Province/State', 'Country/Region', ...range(start, start + DAYS).map(dateOf)],
    ...rows.map(({ name, counts }) => ['', name, ...counts]),
  ],
  owid: long(['continent', 'location', 'date', 'total_cases'], (name, date, count) => ['Asia', name, date, count]),
  who: long(['Date_reported', 'Country', 'Cumulative_cases'], (name, date, count) => [date, name, count]),
};

const dialects = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'windows-1252'),
  addBOM: fc.boolean(),
  date: fc.constantFrom('Y-M-D', 'Y/M/D', 'D/M/Y', 'M/D/Y', 'M-D-Y', 'D.M.Y'),
  number: fc.constantFrom(['', ''], ['', '.0'], ['', ',00'], [',', ''], ['.', ''], ['.', ',0'], ['\u00a0', '']),
  above: fc.constantFrom([], [['Outbreak, by day'], []]),
  shout: fc.boolean(),
  quoteAll: fc.boolean(),
  padding: fc.constantFrom('', ' '),
  trailing: fc.boolean(),
  lastLineEnd: fc.boolean(),
  packing: fc.constantFrom('none', 'gzip', 'zip', 'xlsx'),
});

function save([header, ...body], dialect) {
  const {
    delimiter,
    lineEnd,
    number: [separator, decimals],
  } = dialect;
  const names = header.map((name) =>
    dialect.shout && typeof name === 'string' ? name.toUpperCase().replace('_', ' ') : name,
  );
  const rows = [...dialect.above, names, ...body];
  if (dialect.packing === 'xlsx') return workbookOf({ Sheet1: rows });
  const textOf = (cell) => {
    if (typeof cell === 'number') return String(cell).replace(/\B(?=(\d{3})+$)/g, separator) + decimals;
    if (!(cell instanceof Date)) return cell ?? '';
    const [Y, M, D] = formatDay(Number(cell) / MS_PER_DAY).split('-');
    return dialect.date.replace(/[YMD]/g, (part) => ({ Y, M, D })[part]);
  };
  const field = (text) =>
    dialect.quoteAll || text.includes(delimiter) || text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
  const lines = rows.map(
    (row) =>
      row
        .map(textOf)
        .map(field)
        .join(delimiter + dialect.padding) + (dialect.trailing ? delimiter : ''),
  );
  const bytes = iconv.encode(lines.join(lineEnd) + (dialect.lastLineEnd ? lineEnd : ''), dialect.encoding, {
    addBOM: dialect.addBOM,
  });
  return dialect.packing === 'none' ? bytes : dialect.packing === 'gzip' ? gzipSync(bytes) : zipOf({ 'a.csv': bytes });
}

describe('a table saved in any dialect', () => {
  it.each(Object.keys(LAYOUTS))('reads back the same in the %s layout', async (layout) => {
    const property = fc.asyncProperty(outbreaks, dialects, async (outbreak, dialect) => {
      const { locations, metrics } = await read(save(LAYOUTS[layout](outbreak), dialect));
      expect(locations.map(({ location, reports }) => [location.id, reports.get(metrics[0]!.name)])).toEqual(
        outbreak.rows.map(({ name, counts }) => [
          name,
          trimRun({ start: outbreak.start, values: Float64Array.from(counts, (count) => count ?? NaN) }),
        ]),
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('the scanner', () => {
  const fields = fc.string({ unit: fc.constantFrom('a', '7', '0', 'é', ',', '"', '\n', '\r\n'), maxLength: 5 });
  const tables = fc.array(fc.array(fields, { minLength: 2, maxLength: 4 }), { maxLength: 6 });

  it('agrees with csv-parse wherever the chunks break', () => {
    const property = fc.property(
      tables,
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
      (table, lineEnd, ended, size) => {
        const field = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
        const lines = table.map((row) => row.map(field).join());
        const bytes = Buffer.from(lines.join(lineEnd) + (ended && lines.length > 0 ? lineEnd : ''));
        const scanner = new Scanner(0x2c);
        const scanned: unknown[] = [];
        for (let at = 0; at < bytes.length + size; at += size) {
          scanner.feed(at < bytes.length ? bytes.subarray(at, at + size) : undefined);
          while (scanner.next()) scanned.push([scanner.line, scanner.texts()]);
        }
        const lineOf = (i) => i + lines.slice(0, i).join('').split('\n').length;
        const parsed = parse(bytes, { relax_column_count: true, record_delimiter: lineEnd });
        expect(scanned).toEqual(
          parsed.map((row, i) => [lineOf(i), row.map((text) => text.trim().replace(/\s+/g, ' '))]),
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('gives a decimal exactly the value that Number does', () => {
    const property = fc.property(fc.stringMatching(/^-?[1-9]\d{0,6}\.\d{1,7}$/), (text) => {
      const scanner = new Scanner(0x2c);
      scanner.feed(Buffer.from(`${text}\n`));
      scanner.next();
      expect(scanner.decimal(0, 0x2e)).toBe(Number(text));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('damaged bytes', () => {
  const text = Buffer.from(SERIES.join('\n'));
  const plain = [
    text,
    iconv.encode(SERIES.join('\r\n'), 'utf-16le', { addBOM: true }),
    'iso_code;continent;location;date;total_cases;population\nPER;Asia;"Peru";13/01/2021;1.234,5;9\nPER;Asia;Peru;01/02/2021;7;9\n',
    'data,area,totale\n2021-01-01,LOM,5\n2021-01-03,ABR,2\n',
    'data,forn,area,eta,m,f\n2021-01-01,A,LOM,90+,1,2\n',
    'Admin2,Province_State,Country_Region,Lat,Long_,Confirmed\nCook,Illinois,US,41.8,-87.8,10\n',
  ];
  const packed = [
    gzipSync(text),
    zipOf({ 'a.csv': text }),
    zipOf({ 'a.csv': text }, 0),
    workbookOf({ a: SERIES.map((row) => row.split(',')) }),
  ];
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",;\n\r 09.-/<>')));
  const edits = fc.array(
    fc.record({ at: fc.nat(), remove: fc.constantFrom(0, 1, 1, 1, 5, 1e6), insert: fc.array(byte, { maxLength: 2 }) }),
    { minLength: 1, maxLength: 3 },
  );
  const damage = (content, changes) =>
    changes.reduce((bytes, { at, remove, insert }) => {
      const start = at % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, start), Buffer.from(insert), bytes.subarray(start + remove)]);
    }, Buffer.from(content));
  const attempt = (bytes) =>
    read(bytes, { date: '2021-01-01' }).catch((error) =>
      error instanceof FileError ? undefined : Promise.reject(error),
    );

  it('are read or refused, and never crash the reader', async () => {
    const sheet =
      '<worksheet><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" s="1"><v>43852</v></c></row><row r="2"><c r="A2" t="str"><v>Peru</v></c><c r="B2"><v>1.5</v></c></row></worksheet>';
    const inWorkbook = (changes) =>
      workbookOf({ a: [['Country/Region']] }, { parts: { 'xl/worksheets/sheet0.xml': damage(sheet, changes) } });
    const property = fc.asyncProperty(fc.option(fc.constantFrom(...plain)), edits, async (content, changes) => {
      const publication = await attempt(content === null ? inWorkbook(changes) : damage(content, changes));
      const values = publication?.locations.flatMap(({ reports }) =>
        [...reports.values()].flatMap((run) => [...run.values]),
      );
      expect(values?.find((value) => Math.abs(value) > 1e15)).toBeUndefined();
    });
    await fc.assert(property, { seed: 1, numRuns: 800 });
  });

  it('never change the figures of a packed file unnoticed', async () => {
    const { locations } = await read(text);
    const property = fc.asyncProperty(fc.constantFrom(...packed), edits, async (content, changes) => {
      expect((await attempt(damage(content, changes)))?.locations ?? locations).toEqual(locations);
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
