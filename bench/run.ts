// `npm run bench`: measures epistream beside its peers, and prints Markdown.
import { mkdir, writeFile } from 'node:fs/promises';
import { availableParallelism, cpus, loadavg, machine, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { InputError, messageOf, numberOption, suggestion } from '@epistream/model';
import { stopAllChildren } from '../deploy/local/child';
import { KAFKA_VERSION } from '../deploy/local/kafka-jars';
import { pinnedPackages } from './batch';
import { RESULTS } from './folders';
import { INPUT_NOTE } from './inputs';
import { analyze } from './parts/analyze';
import { clustering } from './parts/clustering';
import { consumers } from './parts/consumers';
import { gateway } from './parts/gateway';
import { huge } from './parts/huge';
import { living } from './parts/living';
import { long } from './parts/long';
import { memory } from './parts/memory';
import { replay } from './parts/replay';
import { running } from './parts/running';
import { scaling } from './parts/scaling';
import { signals } from './parts/signals';
import { update } from './parts/update';
import { vintages } from './parts/vintages';
import { watch } from './parts/watch';
import { markdownTable, type Part, type Settings } from './report';

const PARTS = new Map<string, Part>(
  Object.entries({
    analyze,
    replay,
    update,
    gateway,
    scaling,
    memory,
    clustering,
    signals,
    watch,
    vintages,
    living,
    long,
    consumers,
    running,
    huge,
  }),
);
const USUAL_PARTS = [...PARTS.keys()].filter((name) => name !== 'huge');
const DEFAULTS: Settings = { rounds: 3, sizes: [1, 10], scale: 10 };

const USAGE = `Usage: npm run bench [-- PART... OPTIONS]

Parts: ${USUAL_PARTS.join(', ')}; and huge, which runs only when named.

  --rounds N    timed rounds (3 to 9, by part)
  --sizes 1,10  multiples of the Johns Hopkins file's locations, for analyze, replay and update
  --scale N     the larger multiple in update, scaling and memory (10), consumers (3) and huge (100);
                in living, how many tenths of the 3,200 counties (10)

  EPISTREAM_REFERENCE  the folder that holds data/jhu/confirmed_global.csv (../shared)
  EPISTREAM_CACHE      where Python packages, generated inputs and Kafka's jars are kept (your cache folder)

It needs python3 (3.11 or later), java (17 or later), mvn and redis-server. Memory figures need Linux.
The signals part also runs EpiEstim, where R has it.`;

function count(text: string, name: string): number {
  return numberOption(name, { min: 1, max: 500, whole: true }, 1).read([text], name);
}

function partNamed(name: string): Part {
  const part = PARTS.get(name);
  if (part) return part;
  throw new InputError(`there is no part ${JSON.stringify(name)}${suggestion(name, PARTS.keys())}`);
}

async function describeMachine(): Promise<Record<string, string>> {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const packages = (await pinnedPackages()).trim().replaceAll('==', ' ').replaceAll('\n', ', ');
  return {
    Hardware: `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, ${memory}`,
    Software: `${type()} ${machine()}, Node ${process.versions.node}, Kafka ${KAFKA_VERSION}, ${packages}`,
    'Load average at the start': loadavg()[0]!.toFixed(2),
    Inputs: INPUT_NOTE,
  };
}

async function main(): Promise<void> {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { rounds: text, sizes: text, scale: text, help: { type: 'boolean', short: 'h' } },
  });
  if (values.help) return console.log(USAGE);
  const given: Partial<Settings> = {
    ...(values.rounds !== undefined && { rounds: count(values.rounds, 'rounds') }),
    ...(values.sizes !== undefined && { sizes: values.sizes.split(',').map((size) => count(size, 'sizes')) }),
    ...(values.scale !== undefined && { scale: count(values.scale, 'scale') }),
  };
  const chosen = (positionals.length > 0 ? positionals : USUAL_PARTS).map((name) => ({ name, part: partNamed(name) }));

  const about = await describeMachine();
  for (const [name, fact] of Object.entries(about)) console.log(`- ${name}: ${fact}`);
  await mkdir(RESULTS, { recursive: true });
  const file = join(RESULTS, `${new Date().toISOString().replaceAll(':', '-')}.json`);
  const parts: Record<string, unknown> = {};
  for (const { name, part } of chosen) {
    console.log(`\n## ${name}: ${part.title}\n`);
    const settings = { ...DEFAULTS, ...part.defaults, ...given };
    const start = performance.now();
    const rows = await part.run(settings);
    console.log(markdownTable(rows));
    parts[name] = { settings, tookMs: Math.round(performance.now() - start), rows };
    await writeFile(file, JSON.stringify({ about, parts }, null, 2));
  }
  console.error(`\nEvery sample is in ${file}`);
}

async function end(exitCode: number): Promise<never> {
  await stopAllChildren();
  process.exit(exitCode);
}

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void end(1));
await main().catch((error: unknown) => {
  console.error(messageOf(error));
  return end(error instanceof InputError ? 2 : 1);
});
