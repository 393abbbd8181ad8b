import { pause, sumOf } from '@epistream/model';
import type { LocalService } from '../../deploy/local';
import { generated, type Input } from '../inputs';
import { figure, medianOf, type Part, type Row } from '../report';
import { PARTITIONS, type Stack, withStack } from '../stack';
import { cpuMs, metric } from '../usage';

const REPLICAS = [1, 2, 4];
const LONGEST_REBALANCE_MS = 60_000;

/** How many partitions each replica has, once they are shared out evenly. */
async function awaitBalance(replicas: readonly LocalService[]): Promise<number> {
  const share = PARTITIONS / replicas.length;
  for (const end = Date.now() + LONGEST_REBALANCE_MS; Date.now() < end; await pause(100)) {
    const counts = await Promise.all(replicas.map((replica) => metric(replica, 'epistream_assigned_partitions')));
    if (counts.every((count) => count === share)) return share;
  }
  throw new Error(`${replicas.length} replicas did not share out ${PARTITIONS} partitions`);
}

async function loadOf(replica: LocalService): Promise<{ records: number; cpuMs: number }> {
  return { records: await metric(replica, 'epistream_records_applied_total'), cpuMs: await cpuMs(replica) };
}

async function measure(stack: Stack, replicas: readonly LocalService[], input: Input, rounds: number): Promise<Row[]> {
  const partitions = await awaitBalance(replicas);
  await stack.warmUp();
  const before = await Promise.all(replicas.map(loadOf));
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) times.push(await stack.replay(input).run());
  const loads = (await Promise.all(replicas.map(loadOf))).map((after, i) => ({
    records: (after.records - before[i]!.records) / rounds,
    cpuMs: (after.cpuMs - before[i]!.cpuMs) / rounds,
  }));
  return loads.map((load, i) => ({
    input: input.name,
    replica: `${i + 1} of ${replicas.length}`,
    partitions: figure(partitions),
    records: figure(load.records),
    share: figure((100 * load.records) / sumOf(loads, ({ records }) => records), '%'),
    'CPU time': figure(load.cpuMs, ' ms'),
    replay: medianOf(times),
  }));
}

export const consumers: Part = {
  title: "one replay's load on each `daily` replica",
  defaults: { rounds: 1, scale: 3 },
  async run({ rounds, scale }) {
    const input = await generated({ locations: scale });
    return withStack(async (stack) => {
      const replicas = [stack.services.daily];
      const rows: Row[] = [];
      for (const count of REPLICAS) {
        while (replicas.length < count) replicas.push(await stack.addDailyReplica());
        rows.push(...(await measure(stack, replicas, input, rounds)));
      }
      await Promise.all(replicas.map((replica) => replica.stop()));
      return rows;
    });
  },
};
