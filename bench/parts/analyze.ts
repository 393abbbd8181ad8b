import { oneShot, peer } from '../batch';
import { peerFile } from '../folders';
import { inputOfSize } from '../inputs';
import { elapsedMs, execute, interleave } from '../measure';
import { type Part, type Row, type Target, versus } from '../report';
import { checkSameTables } from '../tables';

const PEERS = ['pandas', 'Polars', 'DuckDB', 'PySpark'] as const;

/** The plain command is held to them too, though it also writes the situation, which no peer makes. */
function targetOf(name: (typeof PEERS)[number], size: number): Target {
  if (name === 'PySpark') return ['at most', 1 / 30];
  return ['at most', size === 1 ? 0.7 : name === 'pandas' ? 0.6 : 0.8];
}

export const analyze: Part = {
  title: '`epistream analyze`, whole process',
  defaults: { rounds: 6 },
  async run({ rounds, sizes }) {
    const rows: Row[] = [];
    for (const size of sizes) {
      const input = await inputOfSize(size);
      const contenders = {
        main: oneShot(input, 'main'),
        all: oneShot(input, 'all'),
        pandas: await peer('pandas', input),
        Polars: await peer('Polars', input),
        DuckDB: await peer('DuckDB', input),
        PySpark: await peer('PySpark', input),
        scan: { run: () => elapsedMs(() => execute(process.execPath, [peerFile('scan.mjs'), input.path])) },
      };
      const times = await interleave(contenders, { rounds });
      for (const name of PEERS) {
        await checkSameTables(name, contenders.main.tables, contenders[name].tables);
        await checkSameTables(name, contenders.all.tables, contenders[name].tables);
      }
      for (const tables of ['main', 'all'] as const) {
        const label = { input: input.name, tables: tables === 'main' ? 'the same three' : 'also the situation' };
        for (const name of PEERS) {
          const target = targetOf(name, size);
          rows.push({ ...label, against: name, ...versus(times[tables], times[name], target) });
        }
        rows.push({ ...label, against: 'a byte scan in Node', ...versus(times[tables], times.scan) });
      }
    }
    return rows;
  },
};
