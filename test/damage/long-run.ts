import { countOf, formatCount, groupBy, messageOf, sumOf } from '@epistream/model';
import pLimit from 'p-limit';
import type { Tally } from './judge';
import { canRun, damageOf, damageRun, needsKafka, startSharedKafka } from './run';

/** A seed spends most of its time waiting. */
const AT_ONCE = 7;

/** Prints each seed's outcome and the counts by fault. True when none failed. */
export async function runDamage(allSeeds: readonly number[]): Promise<boolean> {
  const seeds = allSeeds.filter(canRun);
  const kafka = seeds.some(needsKafka) ? await startSharedKafka() : undefined;
  process.once('SIGINT', () => void Promise.resolve(kafka?.stop()).finally(() => process.exit(130)));
  const passed: (Tally & { seed: number })[] = [];
  await pLimit(AT_ONCE).map(seeds, async (seed) => {
    try {
      const began = performance.now();
      const { right, refused } = await damageRun(kafka, seed);
      passed.push({ seed, right, refused });
      const seconds = ((performance.now() - began) / 1000).toFixed(0);
      console.log(`seed ${seed}: ${right} right and ${refused} refused in ${seconds} s; ${damageOf(seed)}`);
    } catch (error) {
      console.log(`${messageOf(error)}\nTo try it again: npm run chaos -- --damage --runs 1 --seed ${seed}`);
    }
  });
  await kafka?.stop();

  const total = (runs, figure) => formatCount(sumOf(runs, (run) => run[figure]));
  const row = (name, ...figures) => console.log(name.padEnd(40) + figures.map((one) => `${one}`.padStart(9)).join(''));
  row('\nfault ', 'seeds', 'right', 'refused');
  for (const [name, runs] of groupBy(passed, ({ seed }) => damageOf(seed))) {
    row(name, runs.length, total(runs, 'right'), total(runs, 'refused'));
  }
  console.log(`\n${passed.length} of ${countOf(seeds.length, 'seed')} passed.`);
  console.log(
    `${total(passed, 'right')} answers were right, and ${total(passed, 'refused')} errors named their cause.`,
  );
  if (seeds.length < allSeeds.length) console.log('A full disk was left out, since `unshare` cannot mount one here.');
  return passed.length === seeds.length;
}
