import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { median } from 'simple-statistics';
import { BUILT_CLI } from '../deploy/local/services';

/** One figure a round. */
export type Samples = readonly number[];

export interface Contender {
  /** Does the work once and gives its figure, which is milliseconds unless a part says otherwise. */
  run(): Promise<number>;
  /** It takes so long that it gets no warm-up, and only the first third of the rounds. */
  readonly slow?: boolean;
}

/** Runs a program to its end, which must be a success, and gives what it printed. */
export async function execute(command: string, args: readonly string[], env?: NodeJS.ProcessEnv): Promise<string> {
  const options = { env: { ...process.env, ...env }, maxBuffer: Infinity };
  return (await promisify(execFile)(command, args, options)).stdout;
}

export function epistream(...args: string[]): Promise<string> {
  return execute(process.execPath, [BUILT_CLI, ...args]);
}

export async function elapsedMs(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The contenders take turns, and each round starts with the next one, so that a machine's drift falls on all alike. */
export async function interleave<Name extends string>(
  contenders: Readonly<Record<Name, Contender>>,
  { rounds, warmUp = true }: { readonly rounds: number; readonly warmUp?: boolean },
): Promise<Record<Name, Samples>> {
  const entries = Object.entries<Contender>(contenders).map(([name, contender]) => ({
    name,
    contender,
    samples: [] as number[],
  }));
  if (warmUp) for (const { contender } of entries) if (!contender.slow) await contender.run();
  for (let round = 0; round < rounds; round++) {
    const first = round % entries.length;
    for (const { contender, samples } of [...entries.slice(first), ...entries.slice(0, first)]) {
      if (!contender.slow || round < rounds / 3) samples.push(await contender.run());
    }
  }
  return Object.fromEntries(entries.map(({ name, samples }) => [name, samples as Samples])) as Record<Name, Samples>;
}

/** The median of the ratios within each round that both took part in. */
export function medianRatio(above: Samples, below: Samples): number {
  return median(above.slice(0, below.length).map((figure, round) => figure / below[round]!));
}
