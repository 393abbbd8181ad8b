import { countOf, type Note, noteOf } from '@epistream/model';
import { withoutQuotes } from './wording';

/** The note with nothing in it that a cell may have held. */
export function withoutCells({ code, params, text }: Note): Note {
  const numbers = Object.entries(params).filter(([, value]) => typeof value === 'number');
  const advice = typeof params.advice === 'string' && { advice: withoutQuotes(params.advice) };
  return noteOf(code, { ...Object.fromEntries(numbers), ...advice }, withoutQuotes(text));
}

/** What the user should know about a file that was accepted. Each is said once, however often it happens. */
export class Warnings {
  private readonly byKind = new Map<string, { note: Note; first?: number; last?: number; lines: number }>();

  add(note: Note): void {
    this.byKind.set(note.text, { note, lines: 0 });
  }

  /** Of the warnings of one `kind`, the first is kept and the lines of the rest are counted. */
  addAt(line: number, note: Note, kind = note.text): void {
    const earlier = this.byKind.get(kind);
    if (earlier === undefined) this.byKind.set(kind, { note, first: line, last: line, lines: 1 });
    else if (earlier.last !== line) Object.assign(earlier, { last: line, lines: earlier.lines + 1 });
  }

  /** With `isPrivate`, a warning about a line does not quote it. */
  list(isPrivate = false): Note[] {
    return [...this.byKind.values()].map(({ note, first, lines }) => {
      if (first === undefined) return note;
      const { code, params, text } = isPrivate ? withoutCells(note) : note;
      const more = lines > 1 ? ` (and likewise on ${countOf(lines - 1, 'more line')})` : '';
      return noteOf(code, { ...params, line: first, lines }, `line ${first}: ${text}${more}`);
    });
  }
}
