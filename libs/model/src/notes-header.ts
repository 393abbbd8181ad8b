import { countOf } from './text';

/** The HTTP header that carries a result's notes, since CSV has no place for them. It holds a JSON array of strings. */
export const NOTES_HEADER = 'epistream-notes';

/** Likewise for `meta.next`. The last page has none. */
export const NEXT_HEADER = 'epistream-next';

/** Proxies commonly refuse an answer whose headers pass 4 KiB in all. */
const MAX_HEADER_LENGTH = 3000;

function asciiJson(notes: readonly string[]): string {
  return JSON.stringify(notes).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Printable ASCII whatever the notes hold. When not all of them fit, the last says how many are missing. */
export function encodeNotes(notes: readonly string[]): string {
  let header = asciiJson(notes);
  for (let shown = notes.length - 1; header.length > MAX_HEADER_LENGTH; shown--) {
    const rest = `the JSON form of this result has ${countOf(notes.length - shown, 'more note')}, in meta.notes`;
    header = asciiJson([...notes.slice(0, shown), rest]);
  }
  return header;
}

/** No notes when the header is absent, as in the answers of an earlier release, or is not one of ours. */
export function decodeNotes(header: unknown): string[] {
  try {
    return (JSON.parse(String(header)) as unknown[]).filter((note) => typeof note === 'string');
  } catch {
    return [];
  }
}
