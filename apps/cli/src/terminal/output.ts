/** Writes to standard output no faster than it is read. */
export async function print(pieces: AsyncIterable<string | Uint8Array> | Iterable<string>): Promise<void> {
  for await (const piece of pieces) {
    if (!process.stdout.write(piece)) await new Promise((resolve) => process.stdout.once('drain', resolve));
  }
}

export function noteIfGenerated({ generated }: { readonly generated: boolean }): void {
  if (generated) process.stderr.write('note: these figures are generated, not real\n');
}

/** Text from files and servers must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\ufffd');
}
