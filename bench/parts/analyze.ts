import { oneShot, peer } from '../batch';
import { peerFile } from '../folders';
import { inputOfSize } from '../inputs';
import { elapsedMs, execute, interleave } from '../measure';
import { type Part, type Row, type Target, versus } from '../report';
import { checkSameTables } from '../tables';

const TARGETS = [
  ['pandas', ['at most', 0.5]],
  ['Polars', ['under', 1]],
  ['DuckDB', ['under', 1]],
  ['PySpark', ['at most', 1 / 30]],
] as const satisfies [string, Target][];

export const analyze: Part = {
  title: '`epistream analyze`, whole process',
  defaults: { rounds: 6 },
  async run({ rounds, sizes }) {
    const rows: Row[] = [];
    for (const size of sizes) {
      const input = await inputOfSize(size);
      const contenders = {
        ours: oneShot(input),
        pandas: await peer('pandas', input),
        Polars: await peer('Polars', input),
        DuckDB: await peer('DuckDB', input),
        PySpark: await peer('PySpark', input),
        scan: { run: () => elapsedMs(() => execute(process.execPath, [peerFile('scan.mjs'), input.path])) },
      };
      const times = await interleave(contenders, { rounds });
      for (const [name, target] of TARGETS) {
        await checkSameTables(name, contenders.ours.tables, contenders[name].tables);
        rows.push({ input: input.name, against: name, ...versus(times.ours, times[name], target) });
      }
      rows.push({ input: input.name, against: 'a byte scan in Node', ...versus(times.ours, times.scan) });
    }
    return rows;
  },
};
