import { closeSync, openSync, readSync, writeSync } from 'node:fs';

/** In place, so that a process that has the file open sees it. */
export function overwrite(path: string, at: number, bytes: Uint8Array): void {
  const file = openSync(path, 'r+');
  writeSync(file, bytes, 0, bytes.length, at);
  closeSync(file);
}

/** Flipping the same bit again mends the file. */
export function flipBit(path: string, bit: number): void {
  const byte = Buffer.alloc(1);
  const file = openSync(path, 'r');
  readSync(file, byte, 0, 1, bit >> 3);
  closeSync(file);
  overwrite(path, bit >> 3, Uint8Array.of(byte[0] ^ (1 << (bit & 7))));
}
