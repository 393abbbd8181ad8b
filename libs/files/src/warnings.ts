import { countOf } from '@epistream/model';
import { withoutQuotes } from './wording';

/** What the user should know about a file that was accepted. Each is said once, however often it happens. */
export class Warnings {
  private readonly byKind = new Map<string, { text: string; line: number | undefined; otherLines: number }>();

  /** With `isPrivate`, a warning about a line does not quote it. */
  constructor(private readonly isPrivate = false) {}

  add(text: string): void {
    this.byKind.set(text, { text, line: undefined, otherLines: 0 });
  }

  /** Of the warnings of one `kind`, the first is kept and the lines of the rest are counted. */
  addAt(line: number, text: string, kind = text): void {
    const earlier = this.byKind.get(kind);
    if (earlier === undefined) {
      this.byKind.set(kind, {
        text: `line ${line}: ${this.isPrivate ? withoutQuotes(text) : text}`,
        line,
        otherLines: 0,
      });
    } else if (earlier.line !== line) {
      earlier.line = line;
      earlier.otherLines++;
    }
  }

  list(): string[] {
    return [...this.byKind.values()].map(({ text, otherLines }) =>
      otherLines === 0 ? text : `${text} (and likewise on ${countOf(otherLines, 'more line')})`,
    );
  }
}
