// How the flags of a long table refer to its columns.
import { FileError, fold, InputError, suggestion } from '@epistream/model';
import type { ReadOptions } from '../options';
import { FieldMemo } from '../table/field-memo';
import type { Header } from '../table/header';
import type { Row } from '../table/row';
import { quote } from '../wording';

/** The flags that name a column of figures and say what they mean. */
export const FIGURE_FLAGS = ['cumulative', 'daily', 'count', 'level', 'rate'] as const;
export type FigureFlag = (typeof FIGURE_FLAGS)[number];

/** The column of `cases[age=0-4]`, which stands for one of its strata, or the text itself if it is a plain name. */
export function figureColumnOf(text: string, header: Header): string {
  if (header.has(text)) return text;
  const brackets = [...text.matchAll(/\[(?=.*=.*\]$)/gs)].map(({ index }) => text.slice(0, index));
  return brackets.find((name) => header.has(name)) ?? brackets[0] ?? text;
}

/** Splits the COLUMN=VALUE of a flag. Either may itself hold the sign. */
export function splitCondition(flag: string, text: string, header: Header): { column: number; value: string } {
  const signs = [...text.matchAll(/=/g)].map(({ index }) => index);
  if (signs.length === 0) throw new InputError(`option ${flag} must be COLUMN=VALUE, not ${quote(text)}`);
  const sign = signs.find((at) => header.has(text.slice(0, at)));
  if (sign !== undefined) return { column: header.find(text.slice(0, sign)), value: text.slice(sign + 1).trim() };
  const name = text.slice(0, signs[0]);
  const cause = `--${flag} names the column ${quote(name)}, which the file does not have`;
  throw new FileError(cause + suggestion(name, header.names), { line: header.line });
}

/** Says whether `--keep` admits the current row. It must have one of the values given for each column. */
export function rowKeeper(header: Header, row: Row, keep: ReadOptions['keep']): () => boolean {
  const conditions = keep.map((text) => splitCondition('keep', text, header));
  if (conditions.length === 0) return () => true;
  const columns = [...new Set(conditions.map(({ column }) => column))];
  const isMet = (column: number): boolean =>
    conditions.some((condition) => condition.column === column && fold(condition.value) === fold(row.text(column)));
  const verdicts = new FieldMemo(row, columns, () => columns.every(isMet));
  return () => verdicts.get();
}
