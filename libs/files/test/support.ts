import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FileError, formatDay, readOptions, textsOf } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { strToU8, zipSync } from 'fflate';
import { afterAll } from 'vitest';
import { READ_OPTIONS, readPublication } from '../src';

export const scratch = mkdtempSync(join(tmpdir(), 'epistream-files-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

let written = 0;

/** A file of these bytes, or of these lines. */
export function fileOf(content, name = '') {
  const path = join(scratch, String(written++));
  writeFileSync(path, Array.isArray(content) ? `${content.join('\n')}\n` : content);
  return { path, name };
}

export const optionsOf = (raw = {}) => readOptions(READ_OPTIONS, raw);

/** The publication, with its warnings as text in `warnings` and whole in `notes`. */
export async function read(content, { name = '', ...raw }: Record<string, unknown> = {}, context = {}) {
  const publication = await readPublication(fileOf(content, String(name)), optionsOf(raw), context);
  return { ...publication, notes: publication.warnings, warnings: textsOf(publication.warnings) };
}

/** The error with which a file is refused. */
export async function refusal(...args: Parameters<typeof read>): Promise<FileError> {
  const outcome = await read(...args).catch((error) => error);
  if (outcome instanceof FileError) return outcome;
  throw outcome instanceof Error ? outcome : new Error('the file was accepted');
}

export const refusalText = async (...args: Parameters<typeof read>) => (await refusal(...args)).message;

/** Each location's series of one metric, as its first day and its values, with _ for a blank. */
export function seriesOf(publication, metric = publication.metrics[0].name) {
  const having = publication.locations.filter(({ reports }) => reports.has(metric));
  return Object.fromEntries(
    having.map(({ location, reports }) => {
      const { start, values } = reports.get(metric);
      return [location.id, [formatDay(start), ...values].join(' ').replaceAll('NaN', '_')];
    }),
  );
}

export const namesOf = ({ metrics }) => metrics.map(({ name }) => name);

export const factsOf = (publication) =>
  Object.fromEntries(publication.locations.map(({ location }) => [location.id, location]));

export const outlineOf = ({ metrics, locations }) => ({
  metrics,
  locations: locations.map(({ location }) => describeLocation(location)),
});

export const zipOf = (files, level: 0 | 6 = 6) =>
  zipSync(
    Object.fromEntries(
      Object.entries(files).map(([name, body]) => [name, typeof body === 'string' ? strToU8(body) : body]),
    ) as Record<string, Uint8Array>,
    { level, mtime: '2021-01-01' },
  );

const letters = (column) =>
  (column < 26 ? '' : letters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** An .xlsx file with a sheet for each list of rows. A cell is text, a number, a Date, or null for none. */
export function workbookOf(sheets: Record<string, unknown[][]>, { from1904 = false, parts = {} } = {}) {
  const strings: string[] = [];
  const cell = (value, reference) => {
    if (value === null || value === '') return '';
    if (typeof value === 'string') return `<c r="${reference}" t="s"><v>${strings.push(value) - 1}</v></c>`;
    if (typeof value === 'number') return `<c r="${reference}"><v>${value}</v></c>`;
    return `<c r="${reference}" s="1"><v>${value / 86_400_000 + (from1904 ? 24_107 : 25_569)}</v></c>`;
  };
  const row = (cells, i) =>
    `<row r="${i + 1}">${cells.map((value, j) => cell(value, letters(j) + (i + 1))).join('')}</row>`;
  const names = Object.keys(sheets);
  const sheetParts = names.map((name, i) => [
    `xl/worksheets/sheet${i}.xml`,
    `<worksheet><sheetData>${sheets[name]!.map(row).join('')}</sheetData></worksheet>`,
  ]);
  const list = names.map((name, i) => `<sheet name="${name}" r:id="rId${i}"/>`).join('');
  const relations = names.map((_, i) => `<Relationship Id="rId${i}" Target="worksheets/sheet${i}.xml"/>`).join('');
  return zipOf({
    'xl/workbook.xml': `<workbook><workbookPr date1904="${Number(from1904)}"/><sheets>${list}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relations}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
    ...Object.fromEntries(sheetParts),
    ...parts,
  });
}

export const SERIES_HEADER = 'Province/State,Country/Region,Lat,Long,1/22/20,1/23/20,1/24/20';
export const SERIES = [SERIES_HEADER, ',Italy,41.9,12.6,1,2,3', 'Hubei,China,31,112.3,400,500,1600'];
export const SERIES_READ = { Italy: '2020-01-22 1 2 3', 'China/Hubei': '2020-01-22 400 500 1600' };
/** The options that read a table headed `location,date,n`. */
export const LONG = { daily: 'n' };
