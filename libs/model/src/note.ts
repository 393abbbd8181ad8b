// Notes, warnings and doubts. Programs go by a note's code and parameters, and only people read its text.

export type NoteParameter = string | number | boolean | null | readonly (string | number)[];

export interface Note {
  /** Such as `parts-added`. A code keeps its meaning and its parameters in every later release. */
  readonly code: string;
  readonly params: Readonly<Record<string, NoteParameter>>;
  readonly text: string;
}

export function noteOf(code: string, params: Note['params'], text: string): Note {
  return { code, params, text };
}

/** A note that ends in advice on an option or a column. A page that has neither can leave out `params.advice`. */
export function noteWithAdvice(code: string, params: Note['params'], text: string, advice: string): Note {
  return noteOf(code, { ...params, advice }, text + advice);
}

/** The codes that go in a field beside the texts, in the same order. */
export function codesOf(notes: readonly Note[]): Omit<Note, 'text'>[] {
  return notes.map(({ code, params }) => ({ code, params }));
}

export function textsOf(notes: readonly Note[]): string[] {
  return notes.map(({ text }) => text);
}

/** The whole notes of an answer, from the two fields that carry them. */
export function notesIn(meta: {
  readonly notes: readonly string[];
  readonly noteCodes: readonly Omit<Note, 'text'>[];
}): Note[] {
  return meta.noteCodes.map((note, i) => ({ ...note, text: meta.notes[i]! }));
}
