import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cacheFolder } from '../deploy/local/kafka-jars';

/** Holds the Python environment and generated inputs from run to run, beside Kafka's jars. */
export const CACHE = cacheFolder('bench');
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
