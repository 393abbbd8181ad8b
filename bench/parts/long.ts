import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatCount, formatDay, parseDay, range } from '@epistream/model';
import { parse } from 'csv-parse/sync';
import { BUILT_CLI } from '../../deploy/local/services';
import { installPeers, PYTHON, python } from '../batch';
import { peerFile, scratchFolder } from '../folders';
import { cachedFile } from '../inputs';
import { type Contender, interleave } from '../measure';
import { judge, type Part, type Row, versus } from '../report';
import { megabytes } from '../usage';

const DISEASES = 40;
const WEEKS = 313;
const FIRST_WEEK_END = parseDay('2019-09-01')!;
const SUMMED = 'Disease 7';
const LIMIT_MB = 300;
/** Each table's districts, and how many times DuckDB's time it may take. */
const TABLES = [
  { districts: 30, most: 1.5 },
  { districts: 400, most: 2.5 },
];

function* lines(districts: number): Generator<string> {
  yield 'week_ending,district,latitude,longitude,population,disease,cases\n';
  const weeks = range(0, WEEKS).map((week) => formatDay(FIRST_WEEK_END + 7 * week));
  for (const district of range(1, districts + 1)) {
    const place = `District ${district},${50 + (district % 20) / 8},${10 + Math.floor(district / 20) / 8},${20_000 + 997 * district}`;
    for (const disease of range(1, DISEASES + 1)) {
      const casesIn = (week: number): number =>
        (Math.imul(week + WEEKS * (disease + DISEASES * district), 0x45d9f3b) >>> 12) % (2 + disease);
      yield weeks.map((date, week) => `${date},${place},Disease ${disease},${casesIn(week)}\n`).join('');
    }
  }
}

/** A program that prints weekly sums. */
class Summer implements Contender {
  peakBytes = 0;
  private readonly out = join(scratchFolder(), 'sums.csv');

  constructor(private readonly command: readonly string[]) {}

  async run(): Promise<number> {
    const [ms, bytes] = (await python('peak.py', this.out, ...this.command)).split(' ').map(Number);
    this.peakBytes = Math.max(this.peakBytes, bytes!);
    return ms!;
  }

  async sums(): Promise<string> {
    const rows = parse<Record<string, string>>(await readFile(this.out), { columns: true });
    return rows.map(({ date, value }) => `${date},${value}`).join('\n');
  }
}

export const long: Part = {
  title: "A long table of districts, diseases and weeks: reading it with no flag, and summing one disease's weeks",
  async run({ rounds }) {
    await installPeers();
    const rows: Row[] = [];
    for (const { districts, most } of TABLES) {
      const path = await cachedFile(`long-${districts}`, lines(1), () => lines(districts));
      const query = ['query', 'series', path, '--where', `disease=${SUMMED}`, '--by', 'world'];
      const ours = new Summer([process.execPath, BUILT_CLI, ...query]);
      const duckDb = new Summer([PYTHON, peerFile('long_duckdb.py'), path, SUMMED]);
      const times = await interleave({ ours, duckDb }, { rounds });
      if ((await ours.sums()) !== (await duckDb.sums())) throw new Error("DuckDB's sums differ from epistream's");
      const peak = megabytes(ours.peakBytes);
      rows.push({
        rows: formatCount(districts * DISEASES * WEEKS),
        against: 'DuckDB',
        ...versus(times.ours, times.duckDb, ['at most', most]),
        "epistream's peak RSS": peak,
        "DuckDB's": megabytes(duckDb.peakBytes),
        limit: judge(peak, ['under', LIMIT_MB]),
      });
    }
    return rows;
  },
};
