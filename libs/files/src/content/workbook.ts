import { CodedRefusal, listSome, noteOf } from '@epistream/model';
import type { ReadOptions } from '../options';
import { type Cell } from '../table/cell-rows';
import { quote } from '../wording';
import type { Archive } from './archive';
import type { Content, Grid, HeldBytes } from './content';
import { type CellFormat, sheetCells, type SheetContext, sheetText, TextRuns } from './sheet';
import { readXml, type XmlVisitor } from './xml';

/** About what an element costs to keep, besides its text. */
const BYTES_PER_ITEM = 32;

/** The built-in number formats that show a date (ECMA-376, 18.8.30), the East Asian ones included. */
const BUILT_IN_DATE_FORMAT = /^(1[4-7]|22|2[7-9]|3[016]|5[0-8])$/;
const FORMAT_LITERALS = /"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi;

const BUILT_IN_PERCENT_FORMAT = /^(9|10)$/;

function builtInFormat(id: string): CellFormat {
  return BUILT_IN_DATE_FORMAT.test(id) ? 'date' : BUILT_IN_PERCENT_FORMAT.test(id) ? 'percent' : 'number';
}

function customFormat(code: string): CellFormat {
  const signs = code.slice(0, 255).replace(FORMAT_LITERALS, '');
  return /[dy]/i.test(signs) ? 'date' : signs.includes('%') ? 'percent' : 'number';
}

interface Sheet {
  readonly name: string;
  readonly relation: string | undefined;
  readonly hidden: boolean;
}

/** Reads the parts that the sheets depend on. */
class Workbook {
  constructor(
    private readonly archive: Archive,
    private readonly held: HeldBytes,
  ) {}

  async outline(): Promise<{ sheets: Sheet[]; from1904: boolean }> {
    const sheets: Sheet[] = [];
    let from1904 = false;
    await this.read('xl/workbook.xml', {
      open(name, attributes) {
        if (name === 'workbookPr') from1904 ||= /^(1|true)$/.test(attributes.date1904 ?? '');
        if (name !== 'sheet') return;
        const relation = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
        sheets.push({ name: attributes.name ?? '', relation, hidden: /hidden/i.test(attributes.state ?? '') });
      },
    });
    return { sheets, from1904 };
  }

  /** Each part's path, by its relation's id and by the last word of its type. */
  async paths(): Promise<Map<string | undefined, string>> {
    const paths = new Map<string | undefined, string>();
    await this.read('xl/_rels/workbook.xml.rels', {
      open(_, { Id, Type, Target }) {
        if (Id === undefined || Target === undefined) return;
        const path = Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`;
        paths.set(Id, path).set(Type?.split('/').at(-1), path);
      },
    });
    return paths;
  }

  async sharedStrings(path: string): Promise<Cell[]> {
    const strings: Cell[] = [];
    const runs = new TextRuns();
    await this.read(path, {
      open: (name) => runs.open(name),
      text: (text) => runs.text(text),
      close: (name) => (name === 'si' ? strings.push(sheetText(runs.take())) : runs.close(name)),
    });
    return strings;
  }

  /** How each cell style shows a number. */
  async formats(path: string): Promise<CellFormat[]> {
    const customFormats = new Map<string, CellFormat>();
    const styles: CellFormat[] = [];
    let inCellStyles = false;
    await this.read(path, {
      open(name, { numFmtId = '', formatCode = '' }) {
        if (name === 'cellXfs') inCellStyles = true;
        if (name === 'numFmt') customFormats.set(numFmtId, customFormat(formatCode));
        if (name === 'xf' && inCellStyles) styles.push(customFormats.get(numFmtId) ?? builtInFormat(numFmtId));
      },
      close(name) {
        if (name === 'cellXfs') inCellStyles = false;
      },
    });
    return styles;
  }

  private async read(path: string, visitor: XmlVisitor): Promise<void> {
    if (!this.archive.has(path)) return;
    await readXml(this.archive.read(path), {
      ...visitor,
      open: (name, attributes) => {
        this.held.claim(BYTES_PER_ITEM + Object.values(attributes).join('').length);
        visitor.open?.(name, attributes);
      },
      text: (text) => {
        this.held.claim(text.length);
        visitor.text?.(text);
      },
    });
  }
}

function pick(sheets: readonly Sheet[], wanted: string | undefined): Sheet[] {
  if (wanted === undefined) return sheets.filter((sheet) => !sheet.hidden);
  const sheet = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ?? sheets[Number(wanted) - 1];
  if (sheet) return [sheet];
  const names = listSome(sheets.map(({ name }) => quote(name)));
  throw new CodedRefusal(
    noteOf(
      'part-unknown',
      { wanted, parts: sheets.slice(0, 20).map(({ name }) => name) },
      `the workbook has no sheet ${quote(wanted)}; --sheet may be ${names}`,
    ),
  );
}

export async function sheetsOf(
  archive: Archive,
  outer: Content,
  options: ReadOptions,
  held: HeldBytes,
): Promise<Grid[]> {
  const workbook = new Workbook(archive, held);
  const { sheets, from1904 } = await workbook.outline();
  const picked = pick(sheets, options.sheet);
  const paths = await workbook.paths();
  const context: SheetContext = {
    strings: await workbook.sharedStrings(paths.get('sharedStrings') ?? 'xl/sharedStrings.xml'),
    formats: await workbook.formats(paths.get('styles') ?? 'xl/styles.xml'),
    from1904,
  };
  return picked.map(({ name, relation }) => ({
    // A lone sheet often keeps the name of a file that it no longer holds.
    names: sheets.length > 1 ? [name, ...outer.names] : [...outer.names, name],
    pickedBy: sheets.length > 1 ? { option: 'sheet', value: name } : outer.pickedBy,
    cells: sheetCells((onProgress) => archive.read(paths.get(relation) ?? '', onProgress), context),
  }));
}
