// Programs that turn a file into the three tables: the one-shot command and its Python peers.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { csvLine, type QueryResult } from '@epistream/model';
import { CACHE, peerFile, scratchFolder } from './folders';
import type { Input } from './inputs';
import { type Contender, elapsedMs, epistream, execute } from './measure';
import { type TableSource, tablesIn } from './tables';

export interface Batch extends Contender {
  /** Of its latest run. */
  readonly tables: TableSource;
}

const SCRIPTS = {
  pandas: 'with_pandas.py',
  Polars: 'with_polars.py',
  DuckDB: 'with_duckdb.py',
  PySpark: 'with_spark.py',
};
const VENV = join(CACHE, 'venv');
export const PYTHON = join(VENV, 'bin/python');

export function pinnedPackages(): Promise<string> {
  return readFile(peerFile('requirements.txt'), 'utf8');
}

/** Does nothing when the cached environment has the pinned versions. */
export async function installPeers(): Promise<void> {
  const stamp = join(VENV, 'requirements.txt');
  const wanted = await pinnedPackages();
  if (wanted === (await readFile(stamp, 'utf8').catch(() => undefined))) return;
  console.error(`Installing the Python peers into ${VENV}, this once.`);
  await execute('python3', ['-m', 'venv', '--clear', VENV]);
  await execute(PYTHON, ['-m', 'pip', 'install', '--quiet', '--requirement', peerFile('requirements.txt')]);
  await writeFile(stamp, wanted);
}

export function python(script: string, ...args: string[]): Promise<string> {
  return execute(PYTHON, [peerFile(script), ...args], { PYSPARK_PYTHON: PYTHON, SPARK_LOCAL_IP: '127.0.0.1' });
}

/** By default only the three tables that the peers make too. */
export function oneShot({ path }: Input, tables: 'main' | 'all' = 'main'): Batch {
  const out = scratchFolder();
  return {
    run: () => elapsedMs(() => epistream('analyze', path, '--out', out, '--tables', tables)),
    tables: tablesIn(out),
  };
}

/** The peer is handed each location's continent, which epistream has to work out. */
export async function peer(name: keyof typeof SCRIPTS, { path }: Input): Promise<Batch> {
  await installPeers();
  const out = scratchFolder();
  const continents = join(out, 'continents.csv');
  const { data } = JSON.parse(await epistream('query', 'locations', path, '--format', 'json')) as QueryResult;
  const rows = data.map(({ location, continent }) => [location!, continent ?? null]);
  await writeFile(continents, [['location', 'continent'], ...rows].map(csvLine));
  return {
    run: () => elapsedMs(() => python(SCRIPTS[name], path, continents, out)),
    tables: tablesIn(out),
    slow: name === 'PySpark',
  };
}
