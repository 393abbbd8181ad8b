import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { BUILT_CLI } from '../../deploy/local/services';
import { oneShot } from '../batch';
import { peerFile, scratchFolder } from '../folders';
import { type Input, inputOfSize } from '../inputs';
import { type Contender, elapsedMs, execute, interleave } from '../measure';
import { type Part, type Row, versus } from '../report';

const INTERVAL = ['4.7', '2.9'];
const ESTIMATES = ['mean', 'median', 'lower', 'upper'];
/** After weeks without a case, R rests on the serial interval's far tail, which each program rounds in its own way. */
const TOLERANCE = 1e-3;
/** About as many locations as the US has counties. */
const COUNTIES = 11;

interface Writer extends Contender {
  readonly path: string;
}

/** The result goes straight to a file, so that the time is not that of reading it from a pipe. */
function query(name: string, input: Input, ...options: string[]): Writer {
  const path = join(scratchFolder(), `${name}.csv`);
  async function run(): Promise<void> {
    const file = openSync(path, 'w');
    const child = spawn(process.execPath, [BUILT_CLI, 'query', name, input.path, ...options], {
      stdio: ['ignore', file, 'ignore'],
    });
    closeSync(file);
    const [code] = (await once(child, 'exit')) as [number | null];
    if (code !== 0) throw new Error(`epistream query ${name} ended with code ${code}`);
  }
  return { path, run: () => elapsedMs(run) };
}

/** Undefined when R or the package is not installed. */
async function epiEstim(input: Input): Promise<Writer | undefined> {
  const version = await execute('Rscript', ['-e', 'cat(format(packageVersion("EpiEstim")))']).catch(() => undefined);
  if (version === undefined) return undefined;
  const path = join(scratchFolder(), 'epiestim.csv');
  const args = [peerFile('with_epiestim.R'), input.path, path, ...INTERVAL];
  return { path, slow: true, run: () => elapsedMs(() => execute('Rscript', args)) };
}

/** Every estimate that both give must agree. EpiEstim gives none until an area's first cases, and we none for few. */
function checkSameEstimates(ours: Writer, theirs: Writer): void {
  const read = ({ path }: Writer): Record<string, string>[] => parse(readFileSync(path), { columns: true });
  const expected = new Map(read(theirs).map((row) => [`${row.area} ${row.date}`, row]));
  const shared = read(ours).filter(({ area, date, mean }) => mean && expected.get(`${area} ${date}`)?.mean);
  if (shared.length < expected.size / 4)
    throw new Error(`only ${shared.length} estimates can be compared with EpiEstim's`);
  for (const row of shared) {
    const other = expected.get(`${row.area} ${row.date}`)!;
    const wrong = ESTIMATES.find((column) => !(Math.abs(Number(row[column]) / Number(other[column]) - 1) < TOLERANCE));
    if (wrong)
      throw new Error(`${row.area} on ${row.date} has ${wrong} ${row[wrong]}, and ${other[wrong]} in EpiEstim`);
  }
}

export const signals: Part = {
  title: '`rt`, `situation` and `backtest` for every location, whole process',
  async run({ rounds }) {
    const rows: Row[] = [];
    for (const size of [1, COUNTIES]) {
      const input = await inputOfSize(size);
      const ours = {
        daily: query('daily', input),
        rt: query('rt', input, '--interval', INTERVAL.join(':')),
        situation: query('situation', input),
        analyze: oneShot(input, 'all'),
        mainTables: oneShot(input),
      };
      const peer = size === 1 ? await epiEstim(input) : undefined;
      const times = await interleave<string>(
        {
          ...ours,
          ...(peer && { peer }),
          ...(size === 1 && { backtest: { ...query('backtest', input), slow: true } }),
        },
        { rounds },
      );
      for (const name of ['rt', 'situation']) {
        rows.push({
          input: input.name,
          query: name,
          against: 'daily',
          ...versus(times[name]!, times.daily!, ['at most', 3]),
        });
      }
      rows.push({
        input: input.name,
        query: 'analyze',
        against: '--tables main',
        ...versus(times.analyze!, times.mainTables!),
      });
      if (size !== 1) continue;
      rows.push({
        input: input.name,
        query: 'backtest of 104 weeks',
        against: 'daily',
        ...versus(times.backtest!, times.daily!, ['under', 100]),
      });
      const against = { input: input.name, query: 'rt', against: 'EpiEstim' };
      if (peer) checkSameEstimates(ours.rt, peer);
      const skipped = { other: 'skipped: it needs R and EpiEstim (r-cran-epiestim on Debian)' };
      rows.push({ ...against, ...(peer ? versus(times.rt!, times.peer!, ['under', 1 / 100]) : skipped) });
    }
    return rows;
  },
};
