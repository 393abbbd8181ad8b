import { WakeSignal, messageOf, pause, PROCESSORS, seededRandom, sumOf } from '@epistream/model';
import type { Store } from '@epistream/store';
import { ask, deploy, type Deployment, ingestionsOf, SERVICES, until } from '../kafka/support/deployment';
import { ALL_TABLES, checkResult, checkTables, MAIN_TABLES } from '../kafka/support/tables';
import { openRedisStore } from '../support/redis';
import { FAULTS, type Plan, planFor } from './faults';
import { readThroughout } from './reader';
import { checkSignals } from './signals';
import { checkDeadLetters, barriersOf, ledgerOfFiles, ledgerOfRecords } from './truth';
import { FILED, STREAMED, Workload } from './workload';

export interface Outcome {
  /** `inFlight`: at each of its blows, a file had been accepted and its end was not yet in the log. */
  readonly faults: { readonly name: string; readonly inFlight: boolean }[];
  readonly ingestions: number;
  /** Distinct results that said `complete: true` while the faults went on. */
  readonly liveResults: number;
  readonly cells: number;
}

/** The maintained results of a stratum and of a weekly level, a sum of strata, and a monthly rate. */
const PERIOD_TABLES = [
  ...[{ metric: 'visits', where: 'age=18+' }, { metric: 'visits' }, { metric: 'beds' }].flatMap((options) =>
    [...MAIN_TABLES, ['series']].map(([query]) => [query, options]),
  ),
  ['series', { metric: 'positivity', every: 'year' }],
];

const LONGEST_DELAY_MS = 250;
const LONGEST_AIM_MS = 150;

/** Ends at the processor's next commit, or anyone's, since its other partitions are then in the middle of a step. */
async function aimAt(victim: string, store: Store): Promise<void> {
  const prefix = PROCESSORS.includes(victim) ? `${victim}:` : '';
  const wakeSignal = new WakeSignal();
  const stopWatching = store.watch((scope) => scope.startsWith(prefix) && wakeSignal.notify());
  await wakeSignal.wait(LONGEST_AIM_MS).finally(stopWatching);
}

async function wreakHavoc(backends, system: Deployment, seed: number, plan: Plan, failure: AbortController) {
  const { signal } = failure;
  const store = await openRedisStore(backends.redisUrl, system.namespace);
  const workload = new Workload(system, seed, seededRandom(seed), signal);
  const progress = () => workload.next('accepted').then(() => workload.next('applied'));
  const faults: { name: string; blows: number[] }[] = [];
  async function runLane(lane: readonly string[], index: number) {
    const random = seededRandom(1000 * seed + index);
    for (const name of lane) {
      const blows = [];
      async function strike(deed) {
        await workload.next('accepted');
        await pause(random() * LONGEST_DELAY_MS);
        await aimAt(name.split(' ')[1], store);
        blows.push(Date.now());
        await deed();
      }
      await FAULTS[name]({ backends, system, random, signal, strike, progress });
      faults.push({ name, blows });
    }
  }
  const orFail = (task) => task.catch((error) => failure.abort(error));
  const done = new AbortController();
  const reading = orFail(readThroughout(system.client, done.signal));
  const lanes = Promise.all(plan.map((lane, index) => orFail(runLane(lane, index))));
  await Promise.all([orFail(workload.run()), lanes.then(() => workload.finish())]);
  await orFail(settle(system, signal));
  done.abort();
  const results = await reading;
  await store.close();
  signal.throwIfAborted();
  return { faults, results, attempts: workload.attempts, mistakes: workload.mistakes };
}

/** A record that has been sent but not yet read shows in the lag alone. */
async function settle(system: Deployment, signal: AbortSignal) {
  const isSettled = async () => {
    const { services } = JSON.parse((await ask(system, '/v1/status')).text);
    if (!services.every(({ lag }) => lag === 0)) return false;
    // This has the gateway read the store, so that the datasets are seen no earlier than the lag.
    await system.gateway.ready();
    return (await system.client.datasets()).every(({ complete }) => complete);
  };
  for (const name of SERVICES) await system[name].ready();
  // Twice, since the first reading of the lag may be from before a record was sent on.
  for (const wait of [600, 0]) await until('all is applied', isSettled, signal).then(() => pause(wait));
}

/** Every table as it is now, and for each earlier ingestion its cells and one other table. */
async function checkDataset({ client }: Deployment, dataset: string, ledger, listed): Promise<number> {
  let cells = await checkTables(client, dataset, ledger);
  for (const { ingestion: asOf } of listed.filter(({ status }) => status === 'applied')) {
    const tables = [['daily', {}], ALL_TABLES[asOf % ALL_TABLES.length]];
    cells += await checkTables(client, dataset, ledger, { tables, asOf });
  }
  return cells;
}

async function judge(system: Deployment, { faults, results, attempts, mistakes }): Promise<Outcome> {
  const { outsider } = system;
  const [log, letters] = await Promise.all([outsider.read(), outsider.read('dead-letters')]);
  const [filed, streamed] = await Promise.all([ingestionsOf(system, FILED), ingestionsOf(system, STREAMED)]);
  const ledgers = {
    [FILED]: await ledgerOfFiles(filed, attempts),
    [STREAMED]: await ledgerOfRecords(streamed, log, outsider),
  };
  checkDeadLetters(log, letters);
  await checkSignals(system);
  const barriers = barriersOf(log, FILED);
  const wasBusy = (time) =>
    barriers.some(({ acceptedAt, timestamp }) => Date.parse(acceptedAt) < time && time < timestamp);
  return {
    faults: faults.map(({ name, blows }) => ({ name, inFlight: blows.every(wasBusy) })),
    ingestions: filed.length + streamed.length,
    liveResults: results.length,
    cells:
      sumOf(results, (result) => checkResult(ledgers[result.meta.dataset], {}, result)) +
      (await mistakes.check()) +
      (await checkDataset(system, FILED, ledgers[FILED], filed)) +
      (await checkDataset(system, STREAMED, ledgers[STREAMED], streamed)) +
      (await checkTables(system.client, STREAMED, ledgers[STREAMED], { tables: PERIOD_TABLES })),
  };
}

/**
 * Feeds a new deployment while the faults strike, then holds all its answers to the batch computation. The seed fixes
 * the data, the faults and their aim, but not how the processes are scheduled. `backends` must be the caller's own.
 */
export async function chaosRun(backends, seed: number, plan = planFor(seed, seededRandom(-seed))): Promise<Outcome> {
  const failure = new AbortController();
  const system = await deploy(backends, { onDeath: (error) => failure.abort(error) });
  let outcome: Outcome;
  try {
    outcome = await judge(system, await wreakHavoc(backends, system, seed, plan, failure));
  } catch (cause) {
    const summary = `Seed ${seed} failed, with the faults ${JSON.stringify(plan)}: ${messageOf(cause)}`;
    throw new Error(`${summary}\n\n${system.logs()}\n\n${summary}`, { cause });
  } finally {
    await system.remove();
  }
  // Otherwise each restart of a server would take longer than the last.
  await Promise.all([system.outsider.deleteTopics(), system.emptyRedis()]);
  return outcome;
}
