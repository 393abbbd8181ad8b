import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { csvLine, formatCount, type QueryResult } from '@epistream/model';
import { parse } from 'csv-parse/sync';
import { installPeers, python } from '../batch';
import { scratchFolder } from '../folders';
import { AGE_SHARES, COUNTIES, HISTORY_WEEKS, historyFile, vintageLines, weekEndOfVintage } from '../living-input';
import { elapsedMs, type Samples } from '../measure';
import { type Figure, figure, judge, medianOf, type Part, type Row } from '../report';
import { type Stack, withStack } from '../stack';
import { checkSameTables, isSameCell, type TableSource, tablesIn } from '../tables';
import { megabytes, peakBytes, redisBytes, SERVICES, servicesCpuMs } from '../usage';

const DATASET = 'counties';
const AGES = Object.keys(AGE_SHARES).length;
/** After these there are enough vintages for nowcasts, which every later one then pays for. */
const WARM_UP_VINTAGES = 1;
const LIMIT_MB = 512;
/** Twice the data may take twice as much, and a tenth more for noise. */
const MAX_GROWTH = 2.2;

/** From the start of an upload, in seconds: until it was applied, and until `situation` was in hand. */
interface Delivery {
  readonly applied: number;
  readonly situation: number;
  /** What all the services spent on it. */
  readonly cpu: number;
  /** Fetching the three tables afterwards. */
  readonly tables: number;
  readonly duckDb: number;
}

/** The locations of a month whose slopes are equal are ranked by rounding error, so their names are not compared. */
function withoutTiedNames(source: TableSource): TableSource {
  return async (table) => {
    const csv = await source(table);
    if (table !== 'clusters') return csv;
    const rows = parse(csv);
    // The last of a month may be tied with one that was left out.
    const mayBeTied = ([month, , , slope]: string[], i: number): boolean =>
      rows[i + 1]?.[0] !== month ||
      [rows[i - 1]?.[3], rows[i + 1]?.[3]].some((other) => isSameCell(slope!, other ?? ''));
    return rows.map((row, i) => (mayBeTied(row, i) ? row.with(2, '') : row).join()).join('\n');
  };
}

/** Gives each file to the stack and then to DuckDB, which keeps its own database from file to file. */
class LivingDataset {
  private readonly folder = scratchFolder();
  private readonly places = join(this.folder, 'places.csv');

  constructor(
    private readonly stack: Stack,
    private readonly counties: number,
  ) {}

  async deliver(vintage: number): Promise<Delivery> {
    const { stack, counties, folder } = this;
    const file = vintage === 0 ? await historyFile(counties) : join(folder, 'vintage.csv');
    if (vintage > 0) await writeFile(file, vintageLines(counties, vintage));
    const date = weekEndOfVintage(vintage);
    const cpuBefore = await servicesCpuMs(stack);
    const start = performance.now();
    const ingestion = await stack.ingest(file, DATASET, { published: date });
    const applied = (performance.now() - start) / 1000;
    await stack.caughtUp(ingestion);
    const { meta, data } = await this.query('situation');
    const situation = (performance.now() - start) / 1000;
    const cpu = ((await servicesCpuMs(stack)) - cpuBefore) / 1000;

    const weeks = vintage === 0 ? HISTORY_WEEKS : 1;
    if (ingestion.added !== counties * AGES * weeks || (vintage > 0 && ingestion.revised === 0)) {
      throw new Error(`${date} added ${ingestion.added} cells and revised ${ingestion.revised}`);
    }
    if (meta.ingestion !== ingestion.ingestion || data.length !== counties || data.some((row) => row.date !== date)) {
      throw new Error(`situation does not show every county on ${date}`);
    }

    const tables = (await elapsedMs(() => stack.defaultResults(DATASET))) / 1000;
    if (vintage === 0) await this.writePlaces();
    const database = join(folder, 'reports.duckdb');
    const duckDb = (await elapsedMs(() => python('living_duckdb.py', database, file, this.places, folder))) / 1000;
    await checkSameTables('DuckDB', withoutTiedNames(stack.tables(DATASET)), withoutTiedNames(tablesIn(folder)));
    return { applied, situation, cpu, tables, duckDb };
  }

  private query(name: string): Promise<QueryResult> {
    return this.stack.client.query(DATASET, name, {});
  }

  /** The peer is handed each county's country and continent, which epistream has to work out. */
  private async writePlaces(): Promise<void> {
    const { data } = await this.query('locations');
    const rows = data.map(({ location, country, continent }) => [location!, country!, continent ?? null]);
    await writeFile(this.places, [['location', 'area', 'continent'], ...rows].map(csvLine));
  }
}

/** By measure, on a stack of its own. */
async function measure(counties: number, rounds: number): Promise<Map<string, Figure>> {
  await historyFile(counties);
  return withStack(async (stack) => {
    const dataset = new LivingDataset(stack, counties);
    const first = await dataset.deliver(0);
    const later: Delivery[] = [];
    for (let vintage = 1; vintage <= WARM_UP_VINTAGES + rounds; vintage++) later.push(await dataset.deliver(vintage));

    const figures = new Map<string, Figure>();
    for (const [what, deliveries] of Object.entries({ 'first load': [first], 'a vintage': later.slice(-rounds) })) {
      const put = (name: string, samples: Samples): unknown => figures.set(`${what}, ${name}`, medianOf(samples, ' s'));
      const all = (key: keyof Delivery): Samples => deliveries.map((delivery) => delivery[key]);
      put('until applied', all('applied'));
      put('until `situation` is current', all('situation'));
      put("the services' CPU until then", all('cpu'));
      put('then fetching the three tables', all('tables'));
      put('DuckDB, the three tables alone', all('duckDb'));
    }
    for (const name of process.platform === 'linux' ? SERVICES : []) {
      figures.set(`${name}, peak RSS`, megabytes(await peakBytes(stack.services[name])));
    }
    return figures.set('Redis', megabytes(await redisBytes(stack)));
  });
}

export const living: Part = {
  title: 'US counties by age on Kafka: ten years of weeks, then vintages that add a week and revise eight',
  async run({ rounds, scale }) {
    await installPeers();
    const counties = (COUNTIES * Math.min(scale, 10)) / 10;
    const [half, whole] = [await measure(counties / 2, rounds), await measure(counties, rounds)];
    return [...whole].map(([name, own]): Row => {
      const growth = figure(own.value / half.get(name)!.value, '×');
      return {
        measure: name,
        [`${formatCount(counties / 2)} counties`]: half.get(name),
        [`${formatCount(counties)} counties`]: own,
        growth,
        target: name.includes('DuckDB') ? undefined : judge(growth, ['at most', MAX_GROWTH]),
        limit: name.endsWith('RSS') ? judge(own, ['under', LIMIT_MB]) : undefined,
      };
    });
  },
};
