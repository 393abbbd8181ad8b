// Option `split`: answers a query once for each label, from one reading of the data, and joins the answers into one.
import { isDeepStrictEqual } from 'node:util';
import {
  formatCount,
  groupBy,
  InputError,
  type Labels,
  listSome,
  NoSuchStratum,
  type Note,
  noteOf,
} from '@epistream/model';
import { type MetricExtent } from '@epistream/store';
import { combinationsOf } from './families';
import type { Query, QueryOutput, Row } from './query';
import type { View } from './view';
import { parseColumn } from './where';

/** Labels times locations. */
const MAX_SERIES = 2_000_000;
/** Of the notes that hold for only some labels, at most this many of one code are given. */
const MAX_NOTES_OF_A_CODE = 5;

/** The answer for one combination of labels. */
export interface Piece {
  readonly labels: Labels;
  readonly view: View;
  readonly output: QueryOutput;
}

export function parseSplit(view: View, split: readonly string[]): string[] {
  return [...new Set(split.map((text) => parseColumn(text, view.index)))];
}

/** Where missing rows are 0, a label has rows of 0 in a part that it never came with, as an age with no death has. */
function strataToSplit(view: View, columns: readonly string[], metric: string | undefined): readonly MetricExtent[] {
  const { index, conditions } = view;
  const strata = metric === undefined ? [] : index.strataOf(metric);
  if (strata.length === 0 || !strata.every(({ missing }) => missing)) return view.storedMetrics(metric);
  const kept = [...conditions].filter(
    ([column]) => columns.includes(column) || index.dimension(column).kind !== 'parts',
  );
  return index.strataWhere(metric!, new Map(kept));
}

/** `metric` is the one that the query is about, or undefined where it may be about any. */
export async function piecesOf(
  view: View,
  columns: readonly string[],
  metric: string | undefined,
  run: (view: View) => Promise<QueryOutput>,
): Promise<Piece[]> {
  const strata = strataToSplit(view, columns, metric);
  const filled = strata.filter(({ cells }) => cells > 0);
  const all = combinationsOf(filled.length > 0 ? filled : strata, columns);
  const combinations = all.filter((labels) => Object.keys(labels).length === columns.length);
  if (combinations.length === 0) {
    throw new InputError(
      `${metric === undefined ? 'no metric is' : `${JSON.stringify(metric)} is not`} split by ${columns.join(' and ')}`,
    );
  }
  const size = combinations.length * (await view.locations()).length;
  if (size > MAX_SERIES) {
    throw new InputError(
      `that split has ${formatCount(size)} series, and the most is ${formatCount(MAX_SERIES)}: choose fewer places, or fewer labels with where`,
    );
  }
  const pieces: Piece[] = [];
  let refusal: NoSuchStratum | undefined;
  for (const labels of combinations) {
    const own = view.under(labels);
    try {
      pieces.push({ labels, view: own, output: await run(own) });
    } catch (error) {
      // A label that one of the query's metrics lacks has no rows.
      if (!(error instanceof NoSuchStratum)) throw error;
      refusal ??= error;
    }
  }
  if (refusal && pieces.length === 0) throw refusal;
  return pieces;
}

function seriesNameOf(labels: Labels): string {
  return Object.entries(labels)
    .map(([column, label]) => `${column}=${label}`)
    .join(', ');
}

/** A note that holds for only some of the labels says for which. */
function joinedNotes(pieces: readonly Piece[]): Note[] {
  const given = pieces.flatMap(({ labels, view }) => view.settleNotes().map((note) => ({ labels, note })));
  const notes = [...groupBy(given, ({ note }) => note.text).values()].map((same) => {
    const { note } = same[0]!;
    if (same.length === pieces.length) return note;
    const series = same.map(({ labels }) => seriesNameOf(labels));
    return noteOf(note.code, { ...note.params, series: series.slice(0, 100) }, `${listSome(series, 3)}: ${note.text}`);
  });
  return [...groupBy(notes, ({ code }) => code)].flatMap(([code, same]) => {
    const more = same.length - MAX_NOTES_OF_A_CODE;
    if (more <= 1) return same;
    const rest = noteOf(
      'more-notes',
      { code, count: more },
      `${formatCount(more)} more notes like the last hold for other labels`,
    );
    return [...same.slice(0, MAX_NOTES_OF_A_CODE), rest];
  });
}

/** The pieces' rows one after another, each with its labels in further columns. Their notes go to the view. */
export function joinPieces(
  view: View,
  query: Query,
  columns: readonly string[],
  pieces: readonly Piece[],
): QueryOutput {
  for (const note of joinedNotes(pieces)) view.note(note);
  for (const piece of pieces) view.chosen.push(...piece.view.chosen);
  const own = Object.keys(query.columns);
  const more = [...new Set(pieces.flatMap(({ output }) => output.moreColumns ?? []))];
  // No two columns may share a name, or one would hide the other in JSON.
  const names = columns.map((column) => ([...own, ...more].includes(column) ? `label.${column}` : column));

  async function* rows(): AsyncGenerator<Row[]> {
    for (const { labels, output } of pieces) {
      const at = more.map((name) => output.moreColumns?.indexOf(name) ?? -1);
      const ending = columns.map((column) => labels[column]!);
      const widened = (row: Row): Row =>
        output.moreColumns?.length === more.length || more.length === 0
          ? [...row, ...ending]
          : [...row.slice(0, own.length), ...at.map((i) => (i < 0 ? null : row[own.length + i]!)), ...ending];
      for await (const batch of typeof output.rows === 'function' ? output.rows(0) : output.rows) {
        yield ('rows' in batch ? batch.rows : batch).map(widened);
      }
    }
  }
  // What is settled or said differently for two labels holds for neither.
  const agreed = <Values extends object>(all: readonly (Values | undefined)[]): Values =>
    Object.fromEntries(
      Object.entries(all[0] ?? {}).filter(([key, value]) =>
        all.every((other) => isDeepStrictEqual(other?.[key as keyof Values], value)),
      ),
    ) as Values;
  return {
    rows: rows(),
    moreColumns: [...more, ...names],
    meta: agreed(pieces.map(({ output }) => output.meta)),
    settled: agreed(pieces.map(({ output }) => output.settled)),
  };
}
