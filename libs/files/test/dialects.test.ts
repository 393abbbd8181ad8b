import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { factsOf, LONG, read, refusalText, SERIES, SERIES_HEADER, SERIES_READ, seriesOf } from './support';

const withDates = (...dates) => ['location;date;n', ...dates.map((date, i) => `P${i};${date};1`)];
const withNumbers = (...numbers) => ['location;date;n', ...numbers.map((number, i) => `A;2021-01-1${i};${number}`)];
const firstDays = (publication) => Object.values<string>(seriesOf(publication)).map((series) => series.slice(0, 10));

describe('dates', () => {
  it.each([
    '2021/3/14',
    '20210314',
    '2021-03-14T23:30:00-05:00',
    '3/14/21 1:00 PM',
    '14.03.2021',
    '14 Mar 2021',
    '14-Mar-21',
    'March 14, 2021',
    '44269',
  ])('reads %s', async (date) => {
    expect(firstDays(await read(withDates(date), LONG))).toEqual(['2021-03-14']);
  });

  it('lets the last row decide how the first is read', async () => {
    expect(firstDays(await read(withDates('01/02/2021', '13/02/2021'), LONG))).toEqual(['2021-02-01', '2021-02-13']);
    expect(firstDays(await read(withDates('01-02-2021', '2/13/21'), LONG))).toEqual(['2021-01-02', '2021-02-13']);
  });

  it('asks for the order when no date shows it', async () => {
    const rows = withDates('01/02/2021', '02/02/2021');
    expect(await refusalText(rows, LONG)).toMatch(/^line 2, column 2: .*2021-02-01 \(--date-order day-first\)/);
    expect(firstDays(await read(rows, { ...LONG, 'date-order': 'day-first' }))).toEqual(['2021-02-01', '2021-02-02']);
  });

  it('does not take two-digit years at the front for days', async () => {
    const rows = withDates('21-03-14', '21-03-15');
    expect(await refusalText(rows, LONG)).toMatch(/2021-03-14 \(--date-order year-first\)/);
    expect(firstDays(await read(rows, { ...LONG, 'date-order': 'year-first' }))).toEqual(['2021-03-14', '2021-03-15']);
  });

  it('refuses both orders in one file, naming both lines', async () => {
    expect(await refusalText(withDates('13/02/2021', '02/14/2021'), LONG)).toMatch(/^line 3, column 2: .* on line 2/);
  });

  it.each(['2021-03', '2021'])('refuses %s among dates', async (date) => {
    const rows = withDates('2021-03-01', '2021-03-02', date);
    expect(await refusalText(rows, LONG)).toMatch(/^line 4, column 2: .* is not a date/);
  });

  it.each(['2021-02-30', '31/02/21', 'Marchy 1 2021'])('refuses %s', async (date) => {
    expect(await refusalText(withDates(date), LONG)).toMatch(/^line 2, column 2: .* is not a date/);
  });

  it("reads a daily publisher's dates as neighbours, and says so unless they are in its own spelling", async () => {
    const resaved = await read(['Country/Region,01/04/2020,02/04/2020', 'A,1,2']);
    expect([seriesOf(resaved).A, resaved.warnings]).toEqual([
      '2020-04-01 1 2',
      [expect.stringMatching(/--date-order/)],
    ]);
    const own = await read(['Country/Region,3/9/23', 'A,1']);
    expect([seriesOf(own).A, own.warnings]).toEqual(['2023-03-09 1', []]);
  });

  it('refuses rows in which a spreadsheet swapped day and month, but not a mere mix of spellings', async () => {
    expect(await refusalText(withDates('2021-12-03', '13/03/2021'), LONG)).toMatch(/^line 2, column 2: .*swapped/);
    expect(firstDays(await read(withDates('2021-03-12', '13/03/2021'), LONG))).toEqual(['2021-03-12', '2021-03-13']);
  });

  it('mends a header in which a spreadsheet swapped day and month', async () => {
    const publication = await read(['Country/Region,1/31/20,2020-01-02,2020-02-02', 'A,1,2,3']);
    expect([seriesOf(publication).A, publication.warnings]).toEqual([
      '2020-01-31 1 2 3',
      [expect.stringMatching(/swapped/)],
    ]);
  });
});

describe('numbers', () => {
  it.each([
    [['12.0', '1,234', '1,234,567.5', '12,34,567'], '12 1234 1234567.5 1234567'],
    [['1.234', '12,5', '1.234.567'], '1234 12.5 1234567'],
    [['1,234', '0,125', '1,5E+03'], '1.234 0.125 1500'],
    [['1\u00a0234', "1'234", '−5', '(5)', '5-', '+5', '１２', '-0'], '1234 1234 -5 -5 -5 5 12 0'],
  ])('reads %j', async (numbers, values) => {
    expect(seriesOf(await read(withNumbers(...numbers), LONG)).A).toBe(`2021-01-10 ${values}`);
  });

  it('asks for the decimal mark when no number shows it', async () => {
    expect(await refusalText(withNumbers('7', '1.234'), LONG)).toMatch(/^line 3, column 3: .*1234 \(--decimal comma\)/);
    expect(seriesOf(await read(withNumbers('1.234'), { ...LONG, decimal: 'comma' })).A).toBe('2021-01-10 1234');
  });

  it('knows that counts of people are whole', async () => {
    expect(seriesOf(await read([SERIES_HEADER, ',A,,,999,1.000,1.234'])).A).toBe('2020-01-22 999 1000 1234');
    expect(seriesOf(await read([SERIES_HEADER, ',A,,,999,"1,000","1,234"'])).A).toBe('2020-01-22 999 1000 1234');
  });

  it('refuses both marks in one file, naming both lines', async () => {
    expect(await refusalText(withNumbers('1.5', '2,5'), LONG)).toMatch(/^line 3, column 3: .*"1.5" on line 2/);
  });

  it.each(['many', '12 cases', '1.2.3', '12,34,5', '0x10', 'Infinity', '#N/A', '-', '.', '5%'])(
    'refuses %s',
    async (text) => {
      expect(await refusalText(withNumbers('0.5', text), LONG)).toMatch(/^line 3, column 3: .* is not a number/);
    },
  );

  it('takes NA, and what the user names, for a blank', async () => {
    const publication = await read(withNumbers(1, 'NA', 'n/a', -999, 9999, 2), {
      ...LONG,
      blank: ['n/a', '-999', '9999'],
    });
    expect(seriesOf(publication).A).toBe('2021-01-10 1 _ _ _ _ 2');
    expect(publication.warnings).toEqual(['line 3: "NA" was read as a figure not reported']);
    expect(seriesOf(await read(SERIES, { blank: '2' })).Italy).toBe('2020-01-22 1 _ 3');
  });
});

describe('encodings', () => {
  const named = (name) => `${SERIES_HEADER}\n,${name},,,1,2,3\n`;

  it('reads Western names as Windows-1252, and says so', async () => {
    const publication = await read(iconv.encode(named('Côte d’Ivoire'), 'windows-1252'));
    expect(Object.keys(factsOf(publication))).toEqual(['Côte d’Ivoire']);
    expect(publication.warnings).toEqual([expect.stringMatching(/^line 2: .*--encoding/)]);
  });

  it.each([
    ['Москва', 'windows-1251'],
    ['東京', 'shift_jis'],
    ['北京', 'gbk'],
    ['Réunion', 'macintosh'],
    ['Łódź', 'windows-1250'],
  ])('warns of the encoding of %s in %s', async (name, encoding) => {
    const bytes = iconv.encode(named(name), encoding);
    expect((await read(bytes)).warnings).toEqual([expect.stringMatching(/--encoding/)]);
    expect(Object.keys(factsOf(await read(bytes, { encoding })))).toEqual([name]);
  });

  it('gives one id to a name however its accents and spaces are stored', async () => {
    expect(Object.keys(factsOf(await read(named(' Saint\u00a0 Barthe\u0301lemy '))))).toEqual(['Saint Barthélemy']);
  });

  it.each([{ encoding: 'klingon' }, { encoding: '__proto__' }, { delimiter: 'ab' }])(
    'refuses the option %j',
    async (options) => {
      await expect(read(SERIES, options)).rejects.toThrow(/^option \w+ must/);
    },
  );
});

describe('rows', () => {
  it('skips titles, empty rows, totals, remarks and a repeated header', async () => {
    const [header, italy, hubei] = SERIES;
    const publication = await read([
      '"Cases" by country',
      '',
      header,
      ',,(deg),(deg),,,',
      italy,
      ' ',
      ',,,,,,',
      header,
      hubei,
      ',Total,,,401,502,1603',
      'Source: somewhere',
    ]);
    expect(seriesOf(publication)).toEqual(SERIES_READ);
    expect(publication.warnings.map((warning) => warning.split(':')[0])).toEqual([
      'line 4',
      'line 8',
      'line 10',
      'line 11',
    ]);
  });

  it('takes an unusual delimiter from a sep= line or the option', async () => {
    const rows = SERIES.map((row) => row.replaceAll(',', '^'));
    expect(seriesOf(await read(['sep=^', ...rows]))).toEqual(SERIES_READ);
    expect(seriesOf(await read(rows, { delimiter: '^' }))).toEqual(SERIES_READ);
  });

  it('warns of stray columns, named or not', async () => {
    const publication = await read([`${SERIES[0]},Notes`, `${SERIES[1]},`, `${SERIES[2]},,checked`]);
    expect(seriesOf(publication)).toEqual(SERIES_READ);
    expect(publication.warnings).toEqual([
      expect.stringMatching(/^line 1: .*"Notes"/),
      expect.stringMatching(/^line 3: .*"checked"/),
    ]);
  });

  it('rejoins a name that has lost its quotes', async () => {
    const publication = await read([...SERIES, ',Korea, South,36,128,4,5,6']);
    expect(seriesOf(publication)['Korea, South']).toBe('2020-01-22 4 5 6');
    expect(publication.warnings).toEqual([expect.stringMatching(/^line 4: "Korea, South" lacks its quotes/)]);
  });

  it('refuses a row whose fields have moved to the right', async () => {
    expect(await refusalText([...SERIES, ',Peru,1,1,4,5,1,234'])).toMatch(/^line 4, column 8: the row has 8 fields/);
    expect(await refusalText([...SERIES.map((row) => `${row},`), ',Korea,South,36,128,4,5,6'])).toMatch(
      /^line 4, column 8/,
    );
    const blankLast = ['location,date,total_cases,new_cases', 'A,2021-01-01,999,', 'A,2021-01-02,1,234,'];
    expect(await refusalText(blankLast)).toMatch(/^line 3, column 5/);
  });

  it('counts lines through quoted line breaks and any line end', async () => {
    const text = `${SERIES_HEADER}\r\n\r\n"North\r\nEast",A,,,1,2,3\r,B,,,1,2,3\n\n,C,,,1`;
    expect(await refusalText(text)).toBe(
      'line 7, column 6: the row is cut short: it has 5 fields and the header has 7',
    );
  });

  it('does not let a stray quotation mark swallow rows', async () => {
    expect(await refusalText([...SERIES, ',"Peru,,,1,2,3'])).toMatch(
      /^line 4, column 2: a quotation mark is never closed/,
    );
    expect(await refusalText([...SERIES, ',"Peru,,,1,2,3', ',"Korea, South",,,1,2,3'])).toMatch(/^line 4, column 2/);
  });

  it('warns of names that differ only in case or punctuation', async () => {
    expect((await read([...SERIES, ',ITALY.,,,1,2,3'])).warnings).toEqual([
      expect.stringMatching(/"Italy" and "ITALY."/),
    ]);
  });

  it.each([
    ['', /the file is empty/],
    [SERIES_HEADER, /no figures under the header/],
    [SERIES.join('\n').replace('Country/Region', 'Nation'), /^line 1: .*what "value" holds.*--cumulative value/],
    [`${SERIES_HEADER}\nHubei,,,,1,2,3`, /^line 2, column 2: the location is empty/],
    ['<!DOCTYPE html><html>', /web page/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xls workbook/],
  ])('names the cause when there is nothing to read (%#)', async (content, cause) => {
    expect(await refusalText(content)).toMatch(cause);
  });
});
