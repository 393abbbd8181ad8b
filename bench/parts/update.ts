import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { csvLine, formatDay, type QueryResult } from '@epistream/model';
import { parse } from 'csv-parse/sync';
import { peer } from '../batch';
import { scratchFolder } from '../folders';
import { generated, type Input, inputOfSize } from '../inputs';
import { type Contender, interleave, type Samples } from '../measure';
import { medianOf, type Part, type Row, versus } from '../report';
import { JHU } from '../shape';
import { type Stack, withStack } from '../stack';

const WARM_UP_DAYS = 5;

interface Updates extends Contender {
  /** The part of each run that passed before the results were asked for. */
  readonly appliedMs: Samples;
}

/** Loads the history. Each run then uploads the next day, on which every total rises, and fetches the new results. */
async function updatesOf(stack: Stack, history: Input): Promise<Updates> {
  const { dataset } = await stack.ingest(history.path);
  const [header = [], ...rows] = parse(await readFile(history.path));
  const file = join(scratchFolder(), 'day.csv');
  const appliedMs: number[] = [];
  let daysAdded = 0;

  async function run(): Promise<number> {
    const date = formatDay(JHU.start + header.length - 4 + daysAdded++);
    const lines = rows.map((row, i) => [
      ...row.slice(0, 2),
      ...row.slice(2, 4).map((cell) => (cell ? Number(cell) : null)),
      Number(row.at(-1)) + daysAdded * (i + 1),
    ]);
    await writeFile(file, [[...header.slice(0, 4), date], ...lines].map(csvLine));

    const start = performance.now();
    const { ingestion, added } = await stack.ingest(file, dataset);
    appliedMs.push(performance.now() - start);
    const results = await stack.defaultResults(dataset);
    const visibleMs = performance.now() - start;

    if (added !== rows.length) throw new Error(`${date} added ${added} cells instead of ${rows.length}`);
    for (const { meta } of results.map((result) => JSON.parse(result) as QueryResult)) {
      if (meta.ingestion !== ingestion || meta.lastDate !== date)
        throw new Error(`${meta.query} does not show ${date}`);
    }
    return visibleMs;
  }

  for (let day = 0; day < WARM_UP_DAYS; day++) await run();
  return { run, appliedMs };
}

export const update: Part = {
  title: 'a one-day file on Kafka, upload to visible',
  defaults: { rounds: 9 },
  run: ({ rounds, sizes, scale }) =>
    withStack(async (stack) => {
      const rows: Row[] = [];
      const about = ({ name }: Input, { appliedMs }: Updates): Row => ({
        history: name,
        'applied after': medianOf(appliedMs.slice(-rounds)),
      });
      for (const size of sizes) {
        const input = await inputOfSize(size);
        const ours = await updatesOf(stack, input);
        const times = await interleave({ ours, pandas: await peer('pandas', input) }, { rounds });
        rows.push({
          ...about(input, ours),
          against: 'a pandas rerun',
          ...versus(times.ours, times.pandas, ['at most', 0.2]),
        });
      }

      const [usual, longer] = [await generated(), await generated({ days: scale })];
      const updates = { usual: await updatesOf(stack, usual), longer: await updatesOf(stack, longer) };
      const times = await interleave(updates, { rounds });
      rows.push({
        ...about(longer, updates.longer),
        against: usual.name,
        ...versus(times.longer, times.usual, ['at most', 2]),
      });
      // The results themselves are ten times as long, so this shows the part that need not grow.
      const [longerMs, usualMs] = [updates.longer, updates.usual].map(({ appliedMs }) => appliedMs.slice(-rounds));
      rows.push({ history: `${longer.name}, to applied only`, against: usual.name, ...versus(longerMs!, usualMs!) });
      return rows;
    }),
};
