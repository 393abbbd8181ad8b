import { mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const { EPISTREAM_CACHE, XDG_CACHE_HOME } = process.env;
const userCache = XDG_CACHE_HOME || join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');

/** Holds the Python environment and generated inputs from run to run, beside Kafka's jars. */
export const CACHE = resolve(EPISTREAM_CACHE || join(userCache, 'epistream'), 'bench');
export const RESULTS = fileURLToPath(new URL('../.cache/bench', import.meta.url));

const scratch = mkdtempSync(join(tmpdir(), 'epistream-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));

/** A new folder that goes when this process ends. */
export function scratchFolder(): string {
  return mkdtempSync(`${scratch}/`);
}

export function peerFile(name: string): string {
  return fileURLToPath(new URL(`peers/${name}`, import.meta.url));
}
