import { createHash } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { EMPTY_RUN, type Publication, range, valueOn } from '@epistream/model';
import { generateOutbreak, toTimeSeriesCsv } from '@epistream/sample';
import { CACHE } from './folders';
import { JHU } from './shape';

export interface Input {
  readonly name: string;
  readonly path: string;
}

export function referencePath(path: string): string {
  return resolve(process.env.EPISTREAM_REFERENCE ?? '../shared', path);
}

const referenceFile = referencePath('data/jhu/confirmed_global.csv');

export const INPUT_NOTE = existsSync(referenceFile)
  ? '1× is the final Johns Hopkins file. Other inputs are generated.'
  : 'All inputs are generated: the Johns Hopkins file was not found (EPISTREAM_REFERENCE), so 1× only has its shape.';

/** Writes the lines once. `sample` is a small output of the same code, so that a change to that code is noticed. */
export async function cachedFile(
  name: string,
  sample: Iterable<string>,
  lines: () => Iterable<string>,
): Promise<string> {
  const stamp = createHash('sha256').update([...sample].join(''));
  const path = join(CACHE, `${name}-${stamp.digest('hex').slice(0, 8)}.csv`);
  if (existsSync(path)) return path;
  console.error(`Generating ${path}`);
  await mkdir(CACHE, { recursive: true });
  const partial = `${path}.${process.pid}`;
  await pipeline(lines(), createWriteStream(partial));
  await rename(partial, path);
  return path;
}

/** With a total in every cell, as Johns Hopkins gave. */
function denseOutbreak(locations: number, days: number): Publication {
  const { start } = JHU;
  const outbreak = generateOutbreak({ locations, days, start, metrics: ['cases'] });
  const filled = outbreak.locations.map(({ location, reports }) => {
    const reported = reports.get('cases') ?? EMPTY_RUN;
    let total = 0;
    const values = Float64Array.from(range(start, start + days), (day) => (total = valueOn(reported, day) || total));
    return { location, reports: new Map([['cases', { start, values }]]) };
  });
  return { ...outbreak, locations: filled };
}

/** A time series with those multiples of the Johns Hopkins file's locations and days. */
export async function generated({ locations = 1, days = 1 } = {}): Promise<Input> {
  const path = await cachedFile(`series-${locations}x${days}`, toTimeSeriesCsv(denseOutbreak(20, 400)), () =>
    toTimeSeriesCsv(denseOutbreak(locations * JHU.locations, days * JHU.days)),
  );
  return { name: days > 1 ? `${days}× days` : locations > 1 ? `${locations}× locations` : '1× generated', path };
}

export async function inputOfSize(size: number): Promise<Input> {
  return size === 1 && existsSync(referenceFile) ? { name: '1×', path: referenceFile } : generated({ locations: size });
}
