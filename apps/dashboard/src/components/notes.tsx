import { countOf } from '@epistream/model';
import type { JSX } from 'preact';
import { sentenceOf } from '../figures/format';

/** Notes beyond this many characters are folded, so that they do not bury the chart. The first always shows. */
const ROOM = 420;

/** What the queries say about their answers. */
export function Notes({ notes }: { readonly notes: readonly string[] }): JSX.Element | null {
  if (notes.length === 0) return null;
  const overflow = notes.findIndex((_, i) => i > 0 && notes.slice(0, i + 1).join('').length > ROOM);
  const shown = overflow < 0 ? notes.length : overflow;
  const list = (some: readonly string[]): JSX.Element => (
    <ul>
      {some.map((note) => (
        <li key={note}>{sentenceOf(note)}</li>
      ))}
    </ul>
  );
  return (
    <div class="note notes">
      {list(notes.slice(0, shown))}
      {shown < notes.length && (
        <details>
          <summary>{countOf(notes.length - shown, 'more note')}</summary>
          {list(notes.slice(shown))}
        </details>
      )}
    </div>
  );
}
