import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { csvLine, formatDay, type QueryResult, range } from '@epistream/model';
import { parse } from 'csv-parse/sync';
import { peer } from '../batch';
import { scratchFolder } from '../folders';
import { generated, type Input, inputOfSize } from '../inputs';
import { type Contender, interleave, type Samples } from '../measure';
import { medianOf, type Part, type Row, versus } from '../report';
import { JHU } from '../shape';
import { type Stack, withStack } from '../stack';

const WARM_UP_DAYS = 5;
/** Province, country, latitude and longitude. */
const PLACE_COLUMNS = 4;
/** How many of the last fortnight's cells a nightly file revises. */
const REVISIONS = 5;

/** A file of the next day alone, or the whole file again with the next day and a few revisions. */
type Delivery = 'one day' | 'nightly';

/** A Johns Hopkins time series that grows by a day at a time. */
class GrowingFile {
  private daysAdded = 0;

  constructor(
    private readonly header: string[],
    private readonly rows: string[][],
  ) {}

  /** Adds a day on which every total rises, and gives its date. */
  addDay(): string {
    const date = formatDay(JHU.start + this.header.length - PLACE_COLUMNS);
    this.header.push(date);
    this.daysAdded++;
    this.rows.forEach((row, i) => row.push(String(Number(row.at(-1)) + i + 1)));
    return date;
  }

  revise(): void {
    for (const i of range(0, REVISIONS)) {
      const row = this.rows[(this.daysAdded * 31 + i * 53) % this.rows.length]!;
      const column = row.length - 2 - 2 * i;
      row[column] = String(Number(row[column]) + 1);
    }
  }

  /** With the last so many days. */
  lines(days: number): string[] {
    const from = Math.max(PLACE_COLUMNS, this.header.length - days);
    return [this.header, ...this.rows].map(
      (row) => `${csvLine(row.slice(0, 2)).trimEnd()},${[...row.slice(2, PLACE_COLUMNS), ...row.slice(from)].join()}\n`,
    );
  }
}

interface Updates extends Contender {
  /** From the start of each upload: until it was applied, and until `signals` had caught up with it. */
  readonly appliedMs: Samples;
  readonly signalsMs: Samples;
}

/** Loads the history. Each run then uploads the next day, and fetches the three default results. */
async function updatesOf(stack: Stack, history: Input, delivery: Delivery): Promise<Updates> {
  const first = await stack.ingest(history.path);
  const { dataset } = first;
  await stack.caughtUp(first);
  const [header = [], ...rows] = parse(await readFile(history.path));
  const growing = new GrowingFile(header, rows);
  const file = join(scratchFolder(), 'update.csv');
  const [appliedMs, signalsMs] = [[] as number[], [] as number[]];

  async function run(): Promise<number> {
    const date = growing.addDay();
    if (delivery === 'nightly') growing.revise();
    await writeFile(file, growing.lines(delivery === 'nightly' ? Infinity : 1).join(''));

    const start = performance.now();
    const applied = await stack.ingest(file, dataset);
    appliedMs.push(performance.now() - start);
    const results = await stack.defaultResults(dataset);
    const visibleMs = performance.now() - start;
    await stack.caughtUp(applied);
    signalsMs.push(performance.now() - start);

    const { ingestion, added, revised } = applied;
    if (added !== rows.length || revised !== (delivery === 'nightly' ? REVISIONS : 0)) {
      throw new Error(`${date} added ${added} cells and revised ${revised}`);
    }
    for (const { meta } of results.map((result) => JSON.parse(result) as QueryResult)) {
      if (meta.ingestion !== ingestion || meta.lastDate !== date)
        throw new Error(`${meta.query} does not show ${date}`);
    }
    return visibleMs;
  }

  for (let day = 0; day < WARM_UP_DAYS; day++) await run();
  return { run, appliedMs, signalsMs };
}

export const update: Part = {
  title: 'a new day on Kafka, upload to visible',
  defaults: { rounds: 9 },
  run: ({ rounds, sizes, scale }) =>
    withStack(async (stack) => {
      const rows: Row[] = [];
      const about = ({ name }: Input, file: Delivery, { appliedMs, signalsMs }: Updates): Row => ({
        history: name,
        file,
        'applied after': medianOf(appliedMs.slice(-rounds)),
        'signals after': medianOf(signalsMs.slice(-rounds)),
      });
      for (const size of sizes) {
        const input = await inputOfSize(size);
        const [day, nightly] = [await updatesOf(stack, input, 'one day'), await updatesOf(stack, input, 'nightly')];
        const times = await interleave({ day, nightly, pandas: await peer('pandas', input) }, { rounds });
        const against = 'a pandas rerun';
        rows.push(
          { ...about(input, 'one day', day), against, ...versus(times.day, times.pandas, ['at most', 0.2]) },
          { ...about(input, 'nightly', nightly), against, ...versus(times.nightly, times.pandas) },
        );
      }

      const [usual, longer] = [await generated(), await generated({ days: scale })];
      const updates = {
        usual: await updatesOf(stack, usual, 'one day'),
        longer: await updatesOf(stack, longer, 'one day'),
      };
      const times = await interleave(updates, { rounds });
      rows.push({
        ...about(longer, 'one day', updates.longer),
        against: usual.name,
        ...versus(times.longer, times.usual, ['at most', 2]),
      });
      // The results themselves are ten times as long, so this shows the part that need not grow.
      const [longerMs, usualMs] = [updates.longer, updates.usual].map(({ appliedMs }) => appliedMs.slice(-rounds));
      rows.push({ history: `${longer.name}, to applied only`, against: usual.name, ...versus(longerMs!, usualMs!) });
      return rows;
    }),
};
