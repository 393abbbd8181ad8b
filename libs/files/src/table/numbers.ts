import { allocateFloats, FileError, LIMITS, noteOf, noteWithAdvice } from '@epistream/model';
import { choiceError } from '../doubt';
import type { DecimalMark } from '../options';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import type { Convention, Sighting } from './convention';
import { EMPTY, type Row } from './row';

/** What R, pandas and databases write for an empty cell. */
export const EXPORTED_BLANK = /^(NA|NaN|nan|NULL|null|\\N)$/;

export const MARK_BYTES = { point: 0x2e, comma: 0x2c };
const COMMA = MARK_BYTES.comma;
export const NO_MARK = -1;
/** Digits are plain, or grouped in thousands by one sign throughout, or in lakhs. */
const WITH_POINT =
  /^[+-]?(?=\.?\d)(\d*|[1-9]\d{0,2}([, '’])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?(e[+-]?\d+)?$/i;

/** Points to a remark on the figure before it, as a statistical office's `p` for provisional does. */
export const FOOTNOTE =
  /(?<=[\d%]) ?(\*{1,3}|[†‡§]|[⁰¹²³⁴-⁹]+\)?|\[[a-z]\]|\([a-zA-Z]\)|[pr]|(?<= )[bcdefnprsuz]{1,3}|(?<= )[EPR])$/;
/** Normalising would turn these into digits of the number. */
const SUPERSCRIPT = /[⁰¹²³⁴-⁹]/;

const PLAIN_DECIMAL = /^\d{1,14}\.\d+$/;
const ACCOUNTING_NEGATIVE = /^\((\d.*)\)$|^(\d.*)-$/;

/** The text's value when written with that decimal mark, or NaN. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (SUPERSCRIPT.test(text)) return NaN;
  let plain = text.normalize('NFKC').replace('−', '-').replace(ACCOUNTING_NEGATIVE, '-$1$2');
  if (mark === 'comma') plain = plain.replace(/[.,]/g, (sign) => (sign === '.' ? ',' : '.'));
  return WITH_POINT.test(plain) ? Number(plain.replace(/[, '’]/g, '')) + 0 : NaN;
}

/** How a column writes its figures. */
export interface NumberStyle {
  /** The publisher gives whole numbers in it, which tells 1,234 from 1.234. */
  readonly isCount: boolean;
  /** A figure may end in a sign for percent, or in a footnote's mark. */
  readonly hasSigns?: boolean;
}

const STYLES = { count: { isCount: true }, other: { isCount: false } };

/** Reads a file's numbers, all by one decimal mark. A blank cell is NaN. Until `settle`, the mark may be a wrong guess. */
export class Numbers {
  /** The mark that makes whole numbers of the counts in doubt. */
  private markOfWholeCounts: DecimalMark | undefined;
  /** Those of `blanks` that no cell has matched yet. */
  private readonly unmatched: Set<string>;
  /** Those of `blanks` that are numbers, by their value, so that -99 also matches -99.0. */
  private readonly blankValues: ReadonlyMap<number, string>;

  constructor(
    private readonly row: Row,
    readonly mark: Convention<DecimalMark>,
    private readonly blanks: readonly string[],
    private readonly warnings: Warnings,
  ) {
    this.unmatched = new Set(blanks);
    const values = blanks.map((text) => [parseNumber(text, 'point'), text] as const);
    this.blankValues = new Map(values.filter(([value]) => !Number.isNaN(value)));
  }

  /** The current row's figure in that column. */
  read(column: number, isCount: boolean): number {
    const { row, mark } = this;
    const integer = row.integers[column]!;
    if (integer === EMPTY) return NaN;
    const plain = integer >= 0 ? integer : row.decimal(column, mark.settled ? MARK_BYTES[mark.choice] : NO_MARK);
    if (!Number.isNaN(plain)) return this.unlessBlank(plain);
    return this.readText({ text: row.text(column), position: row.at(column) }, isCount ? STYLES.count : STYLES.other);
  }

  /** The counts in the columns from `start` up to but not including `end`. Mostly one copy of memory. */
  readCounts(start: number, end: number): Float64Array {
    const counts = allocateFloats(end - start);
    counts.set(this.row.integers.subarray(start, end));
    const plainFrom = this.blankValues.size > 0 ? end : Math.min(this.row.plainFrom, end);
    for (let column = start; column < plainFrom; column++) counts[column - start] = this.read(column, true);
    return counts;
  }

  unlessBlank(value: number): number {
    if (this.blankValues.size === 0 || !this.blankValues.has(value)) return value;
    this.unmatched.delete(this.blankValues.get(value)!);
    return NaN;
  }

  readText(sighting: Sighting, { isCount, hasSigns }: NumberStyle): number {
    const { mark } = this;
    const { text, position } = sighting;
    if (text === '' || this.blanks.includes(text)) {
      this.unmatched.delete(text);
      return NaN;
    }
    if (EXPORTED_BLANK.test(text)) {
      const note = noteOf('marks-blank', { marks: [text] }, `${quote(text)} was read as a figure not reported`);
      this.warnings.addAt(position.line!, note);
      return NaN;
    }
    if (mark.settled && mark.choice === 'point' && PLAIN_DECIMAL.test(text)) return this.unlessBlank(Number(text));
    const unmarked = hasSigns ? text.replace(FOOTNOTE, '') : text;
    if (unmarked !== text) {
      const warning = "a footnote's mark was left off a figure; see what the publisher says of it";
      this.warnings.addAt(position.line!, noteOf('footnote-left-off', {}, warning));
    }
    const bare = hasSigns ? unmarked.replace(/ ?%$/, '') : unmarked;
    const readings = { point: parseNumber(bare, 'point'), comma: parseNumber(bare, 'comma') };
    if (Number.isNaN(readings.point) && Number.isNaN(readings.comma)) {
      const advice = `; correct it, or pass --blank ${quote(text)} if it means that nothing was reported`;
      const note = noteWithAdvice('not-a-number', { text }, `${quote(text)} is not a number`, advice);
      throw choiceError(note, position, 'blank', { [text]: 'it means that nothing was reported' });
    }
    if (Number.isNaN(readings.comma)) mark.prove('point', sighting);
    else if (Number.isNaN(readings.point)) mark.prove('comma', sighting);
    else if (!mark.settled && readings.point !== readings.comma) {
      mark.doubt ??= sighting;
      if (isCount && !Number.isInteger(readings.point)) this.markOfWholeCounts ??= 'comma';
      if (isCount && !Number.isInteger(readings.comma)) this.markOfWholeCounts ??= 'point';
    }
    if (Math.abs(readings[mark.choice]) <= LIMITS.magnitude) return this.unlessBlank(readings[mark.choice]);
    throw new FileError(`${quote(text)} is beyond the limit of ${LIMITS.magnitude.toExponential()}`, position);
  }

  /** Decides the mark if the whole file has not shown it. */
  settle(): void {
    const { doubt } = this.mark;
    if (doubt === undefined) return;
    const { text, position } = doubt;
    const known = this.markOfWholeCounts ?? this.mark.habit;
    if (known) return this.mark.settle(known);
    const [point, comma] = [parseNumber(text, 'point'), parseNumber(text, 'comma')];
    // Programs that write a decimal comma do not also put commas between fields.
    if ((this.row.delimiter ?? COMMA) === COMMA && point > comma === point > 0) {
      const [said, advice] = [`${quote(text)} was read as ${point}`, '; pass --decimal comma if that is wrong'];
      return this.warnings.addAt(position.line!, noteWithAdvice('decimal-mark-assumed', { text }, said, advice));
    }
    const advice = `: ${point} (--decimal point) or ${comma} (--decimal comma)`;
    const reason = `${quote(text)} may be read in two ways, and no other number shows which${advice}`;
    throw choiceError(noteOf('decimal-mark', { text, advice }, reason), position, 'decimal', {
      point: String(point),
      comma: String(comma),
    });
  }

  /** Warns of each `--blank` that matched no cell, since the cells that it was meant for were then read as figures. */
  warnOfUnmatchedBlanks(given: readonly string[]): void {
    for (const text of given.filter((text) => this.unmatched.has(text)))
      this.warnings.add(noteOf('blank-unmatched', { text }, `--blank ${quote(text)} matched no figure in the file`));
  }
}
