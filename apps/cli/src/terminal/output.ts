export type Pieces = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** Writes to standard output no faster than it is read. */
export async function print(pieces: Pieces): Promise<void> {
  for await (const piece of pieces) {
    if (!process.stdout.write(piece)) await new Promise((resolve) => process.stdout.once('drain', resolve));
  }
}

export function note(text: string): void {
  process.stderr.write(`note: ${text}\n`);
}

export function printWarning(text: string): void {
  process.stderr.write(`warning: ${printable(text)}\n`);
}

/** A result's notes quote names from files, so they are made printable. */
export function printNotes(notes: Iterable<string>, next?: string | null): void {
  for (const text of notes) note(printable(text));
  if (next) note(`there are more rows; for the next page use --cursor ${printable(next)}`);
}

export function noteIfGenerated({ generated }: { readonly generated: boolean }): void {
  if (generated) note('these figures are generated, not real');
}

/** Text from files and servers must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\ufffd');
}
