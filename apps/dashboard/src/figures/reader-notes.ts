// The queries word their notes for someone who types options and knows places by their ids. A reader of a page has
// menus and names instead. Notes are told apart by their codes and parameters, and never by their text.
import { formatCount, type Note, type ResultMeta } from '@epistream/model';
import { spaced } from './format';
import type { ChosenLabels } from './strata';

export interface NoteContext {
  /** The labels that the page itself says it is about. */
  readonly chosen: ChosenLabels;
  /** What a reader calls the place with this id. */
  readonly nameOf: (id: string) => string;
  /** What a reader calls the metric with this name. */
  readonly titleOf: (metric: string) => string;
  /** The page has the controls that the advice below names. */
  readonly hasControls: boolean;
}

function someAreas(params: Note['params']): string {
  const named = placesIn({ params }).slice(0, 3);
  const rest = Number(params.count) - named.length;
  return [...named, ...(rest > 0 ? [`and ${formatCount(rest)} more`] : [])].join('; ');
}

/** By code, the notes that name an option or a column within their sentence. */
const REWORDED: Readonly<Record<string, (params: Note['params']) => string>> = {
  'label-chosen': ({ column, label }) => `these figures are for ${String(column)} “${String(label)}” alone`,
  'not-split-by': ({ metric, column }) =>
    `${JSON.stringify(metric)} is not split by ${spaced(String(column))}, so that choice does not narrow it`,
  'days-lack-figures': (params) => `some days have no figure in ${someAreas(params)}`,
  'partial-period-in-areas': (params) => `the last ${String(params.every)} is partial in ${someAreas(params)}`,
  'activity-unlike-season': ({ year }) =>
    `the season that started in ${String(year)} is unlike the rest, and moves the levels`,
};

/** By code, what takes the place of advice on an option. Other notes lose their advice. */
const ADVICE: Readonly<Record<string, (params: Note['params']) => string>> = {
  'most-areas-stop-early': () => '; move “To” back to forecast from an earlier week',
  'backtest-limited': () => '; move “To” back to reach earlier ones',
  'weeks-mixed': ({ weeks }) => `; weeks from ${weeks === 'sunday' ? 'Sunday' : 'Monday'} keep them apart`,
  'parts-differ-from-aggregate': () => ', which you can choose as a place',
  'sum-beside-own-row': () => ', which you can choose as a place',
  'aggregate-not-selected': () => ', so it shows only when you choose it',
};

/** The parameters that hold the ids of places. */
const PLACE_PARAMS = ['areas', 'aggregate', 'aggregates'];

export function notesOf({ notes, noteCodes }: ResultMeta): Note[] {
  return notes.map((text, i) => ({ ...noteCodes[i]!, text }));
}

export function placesIn({ params }: Pick<Note, 'params'>): string[] {
  return PLACE_PARAMS.flatMap((name) => params[name] ?? []).map(String);
}

/** The page has settled which place was meant, and it names its own strata. */
function isSettled({ code, params }: Note, { chosen }: NoteContext): boolean {
  if (code === 'label-chosen') return chosen.get(String(params.column))?.includes(String(params.label)) ?? false;
  return code === 'name-has-other-meanings';
}

/** Swaps each id that the note's parameters list for its name, in one pass, so that no name is taken for an id. */
export function withNames(text: string, ids: readonly string[], nameOf: (id: string) => string): string {
  if (ids.every((id) => nameOf(id) === id)) return text;
  const literals = ids.toSorted((a, b) => b.length - a.length).map((id) => id.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&'));
  return text.replace(
    new RegExp(`(?<![\\p{L}\\p{N}]|\\d[-.,])(${literals.join('|')})(?![\\p{L}\\p{N}]|[-.,]\\d)`, 'gu'),
    nameOf,
  );
}

function textFor(note: Note, { nameOf, titleOf, hasControls }: NoteContext): string {
  const { code, params, text } = note;
  const own = Object.hasOwn(REWORDED, code)
    ? REWORDED[code]!(params)
    : text.slice(0, text.length - String(params.advice ?? '').length);
  const metric = String(params.metric);
  const statement = own.replace(JSON.stringify(metric), () => `“${titleOf(metric)}”`);
  const advice = hasControls && Object.hasOwn(ADVICE, code) ? ADVICE[code]!(params) : '';
  return withNames(statement, placesIn(note), nameOf) + advice;
}

export function notesForReaders(notes: readonly Note[], context: NoteContext): Note[] {
  return notes.filter((note) => !isSettled(note, context)).map((note) => ({ ...note, text: textFor(note, context) }));
}
