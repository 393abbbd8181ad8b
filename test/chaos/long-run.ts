// `npm run chaos [-- --damage --runs 50 --seed 1]`: seeded runs of faults on real Kafka and Redis.
import { parseArgs } from 'node:util';
import { formatCount, messageOf, numberOption, range, sumOf } from '@epistream/model';
import { startBackends } from '../support/backends-start';
import { FAULTS } from './faults';
import { chaosRun, type Outcome } from './run';
import { soak, type SoakSize } from './soak';

const USAGE = `Usage: npm run chaos [-- --damage --runs 50 --seed 1]
       npm run chaos -- --soak [--datasets 50 --weeks 52]

Each run takes the next seed. It kills and pauses processes, or with --damage it spoils bytes and settings.
The soak is one long run, which reports whether memory, Redis and the cost of a file level off.`;

function readFlags(): { seeds: number[]; damage: boolean; soak: SoakSize | undefined } {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean', default: false }] as const;
  const { values } = parseArgs({
    options: { runs: text, seed: text, damage: flag, soak: flag, datasets: text, weeks: text },
  });
  const read = (name, fallback, min = 1) =>
    numberOption(name, { min, max: 1e6, whole: true }, fallback).read([values[name] ?? []].flat(), `--${name}`);
  const soak = values.soak
    ? { datasets: read('datasets', 50), weeks: read('weeks', 52, 3), seed: read('seed', 1) }
    : undefined;
  return { seeds: range(read('seed', 1), read('seed', 1) + read('runs', 50)), damage: values.damage, soak };
}

function figuresOf(outcomes: readonly Outcome[]): string {
  const total = (figure) => formatCount(sumOf(outcomes, (outcome) => outcome[figure]));
  return `${total('ingestions')} ingestions, ${total('liveResults')} live results, ${total('cells')} cells compared`;
}

async function runAll(seeds: readonly number[]): Promise<boolean> {
  const outcomes: Outcome[] = [];
  const failed: number[] = [];
  let backends;
  // Exiting ends every child, and this removes their folders first.
  process.once('SIGINT', () => void Promise.resolve(backends?.stop()).finally(() => process.exit(130)));
  for (const seed of seeds) {
    backends ??= await startBackends();
    const began = performance.now();
    try {
      const outcome = await chaosRun(backends, seed);
      outcomes.push(outcome);
      const seconds = ((performance.now() - began) / 1000).toFixed(0);
      const faults = outcome.faults.map(({ name }) => name).join(', ');
      console.log(`seed ${seed}: right in ${seconds} s; ${figuresOf([outcome])}; ${faults}`);
    } catch (error) {
      failed.push(seed);
      console.log(`${messageOf(error)}\nTo try it again: npm run chaos -- --runs 1 --seed ${seed}`);
      // The failure may have left a server down.
      await backends.stop();
      backends = undefined;
    }
  }
  await backends?.stop();

  const faults = outcomes.flatMap((outcome) => outcome.faults);
  const row = (name, all, inFlight) => console.log(name.padEnd(16) + `${all}`.padStart(6) + `${inFlight}`.padStart(11));
  row('\nfault ', ' struck', 'in flight');
  for (const name of Object.keys(FAULTS)) {
    const own = faults.filter((fault) => fault.name === name);
    row(name, own.length, own.filter(({ inFlight }) => inFlight).length);
  }
  const inFlight = faults.filter((fault) => fault.inFlight).length;
  console.log(`\n${outcomes.length} of ${seeds.length} runs ended with no wrong cell: ${figuresOf(outcomes)}.`);
  console.log(`${inFlight} of ${faults.length} faults struck while an ingestion was in flight.`);
  if (failed.length > 0) console.log(`Failed seeds: ${failed.join(', ')}`);
  return failed.length === 0 && 2 * inFlight > faults.length;
}

let flags: ReturnType<typeof readFlags>;
try {
  flags = readFlags();
} catch (error) {
  console.error(`${messageOf(error)}\n\n${USAGE}`);
  process.exit(2);
}
if (flags.soak) {
  const backends = await startBackends();
  process.exit((await soak(backends, flags.soak).finally(backends.stop)) ? 0 : 1);
}
// The damage suite loads the Kafka adapter, with which the other suite's outside client cannot read.
const run = flags.damage ? (await import('../damage/long-run')).runDamage : runAll;
process.exit((await run(flags.seeds)) ? 0 : 1);
