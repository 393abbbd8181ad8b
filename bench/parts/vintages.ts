import { existsSync } from 'node:fs';
import type { QueryResult } from '@epistream/model';
import { BUILT_CLI } from '../../deploy/local/services';
import { oneShot } from '../batch';
import { inputOfSize, referencePath } from '../inputs';
import { elapsedMs, execute, interleave } from '../measure';
import { figure, judge, type Part, versus } from '../report';
import { withStack } from '../stack';
import { megabytes, peakMemoryRows } from '../usage';

const FILE = referencePath('data/living/covidhub_time-series.parquet');
const VINTAGES = 84;
const LIMIT_MB = 512;
/** Makes a process end its output with its peak resident memory, in KiB. */
const REPORT_PEAK = `data:text/javascript,import{writeSync}from'node:fs';process.on('exit',()=>writeSync(1,String(process.resourceUsage().maxRSS)))`;

function checkVintages(last: number): void {
  if (last !== VINTAGES) throw new Error(`the file gave ${last} ingestions, and has ${VINTAGES} vintages`);
}

export const vintages: Part = {
  title: "the COVID-19 hub's Parquet file of 84 vintages, beside `analyze` on the Johns Hopkins file",
  async run({ rounds }) {
    if (!existsSync(FILE)) return [{ measure: 'skipped: it needs the reference data (EPISTREAM_REFERENCE)' }];
    let peakKib = 0;
    const load = async (): Promise<void> => {
      const command = ['--import', REPORT_PEAK, BUILT_CLI, 'query', 'locations', FILE, '--format', 'json'];
      const [answer, peak] = (await execute(process.execPath, command)).split('\n');
      checkVintages((JSON.parse(answer!) as QueryResult).meta.ingestion);
      peakKib = Math.max(peakKib, Number(peak));
    };
    const analyze = oneShot(await inputOfSize(1), 'all');
    const times = await interleave({ load: { run: () => elapsedMs(load) }, analyze }, { rounds });
    const peak = megabytes(1024 * peakKib);
    return withStack(async (stack) => {
      const stackMs = await elapsedMs(async () => checkVintages((await stack.ingest(FILE, 'hub')).ingestion));
      return [
        { measure: 'one-shot load', ...versus(times.load, times.analyze, ['under', 20]) },
        { measure: 'one-shot load, peak RSS', figure: peak, target: judge(peak, ['under', LIMIT_MB]) },
        { measure: 'upload to applied, on Kafka', figure: figure(stackMs / 1000, ' s') },
        ...(await peakMemoryRows(stack, LIMIT_MB)),
      ];
    });
  },
};
