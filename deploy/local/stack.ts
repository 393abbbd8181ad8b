// `npm run stack [-- SOURCE...]`: Kafka, Redis and the six services as local processes, with no Docker.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { lockFolder } from '@epistream/adapters/lmdb';
import { InputError, messageOf, numberOption } from '@epistream/model';
import { type Observer, stopAllChildren } from './child';
import { startKafka } from './kafka';
import { KAFKA_VERSION, hasKafkaJars } from './kafka-jars';
import { LOOPBACK, checkPortIsFree, freePort } from './ports';
import { startRedis } from './redis';
import { BUILT_CLI, startServices } from './services';
import { checkNoneMissing, missingTools } from './tools';

const USAGE = `Usage: npm run stack [-- SOURCE...]

Runs Kafka, Redis and the six services as local processes until Ctrl-C, and ingests each SOURCE.

  EPISTREAM_PORT   the gateway's port (3000)
  EPISTREAM_DATA   data is kept in this folder's stack/ (.epistream)
  EPISTREAM_CACHE  where Kafka's jars are kept (your cache folder)`;

/** npm runs scripts in the project's root, but the user's paths start where the command was typed. */
const userFolder = process.env.INIT_CWD ?? process.cwd();
const stopping = new AbortController();
let unlock: (() => Promise<void>) | undefined;

function print(name: string, line: string): void {
  console.error(`${name.padEnd(8)} | ${line}`);
}

/** Only the first call counts: npm passes on a Ctrl-C that this process has already had from the terminal. */
async function shutDown(reason: string, exitCode: number): Promise<void> {
  if (stopping.signal.aborted) return;
  stopping.abort();
  print('stack', reason);
  await stopAllChildren();
  await unlock?.();
  process.exit(exitCode);
}

const observer: Observer = {
  onLine(name, line) {
    // Kafka and Redis have log files for the rest.
    if ((name !== 'kafka' && name !== 'redis') || /\b(error|fatal)\b/i.test(line)) print(name, line);
  },
  onDeath: (error) => void shutDown(`Stopping, because ${error.message}`, 1),
};

function gatewayPort(): number {
  const { EPISTREAM_PORT } = process.env;
  const option = numberOption("the gateway's port", { min: 0, max: 65_535, whole: true }, 3000);
  return option.read(EPISTREAM_PORT ? [EPISTREAM_PORT] : [], 'EPISTREAM_PORT');
}

/** The user's settings, less those meant for some other Kafka or Redis. */
function serviceSettings(): Record<string, string | undefined> {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => /^EPISTREAM_(?!KAFKA_|REDIS_)/.test(name)));
}

async function ingest(sources: readonly string[], url: string): Promise<void> {
  const args = [BUILT_CLI, 'ingest', ...sources, '--server', url];
  const command = spawn(process.execPath, args, { cwd: userFolder, stdio: 'inherit', signal: stopping.signal });
  const [code] = (await once(command, 'exit')) as [number | null];
  if (code !== 0) await shutDown('Stopping, because the ingestion failed.', code ?? 1);
}

async function runStack(sources: readonly string[]): Promise<void> {
  const { EPISTREAM_DATA, EPISTREAM_HOST } = process.env;
  const folder = join(EPISTREAM_DATA ? resolve(userFolder, EPISTREAM_DATA) : resolve('.epistream'), 'stack');
  const port = gatewayPort();
  checkNoneMissing(missingTools());
  // Two brokers, or two Redis servers, on one folder would corrupt it.
  unlock = lockFolder(folder);
  await checkPortIsFree('the gateway (EPISTREAM_PORT)', port, EPISTREAM_HOST || LOOPBACK);

  if (!hasKafkaJars()) print('stack', `Fetching Apache Kafka ${KAFKA_VERSION} with Maven, this once.`);
  print('stack', 'Starting Kafka and Redis.');
  const [{ brokers }, { url: redisUrl }] = await Promise.all([
    freePort(9092).then((free) => startKafka({ folder: join(folder, 'kafka'), port: free, ...observer })),
    freePort(6379).then((free) => startRedis({ folder: join(folder, 'redis'), port: free, ...observer })),
  ]);
  print('stack', 'Starting the services.');
  const env = serviceSettings();
  const { url } = await startServices({ brokers, redisUrl, folder: join(folder, 'ingestor'), port, env, ...observer });

  console.log(`
epistream is running. Ctrl-C stops it.

  Gateway  ${url}
  Kafka    ${brokers}
  Redis    ${redisUrl}
  Data     ${folder}

Load a file, a URL, or a built-in source such as sample or jhu:

  node dist/cli.js ingest sample --server ${url}
`);
  if (sources.length > 0) await ingest(sources, url);
}

const args = process.argv.slice(2);
if (args.includes('--help') || args.includes('-h')) {
  console.log(USAGE);
} else {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => void shutDown('Stopping.', 0));
  await runStack(args).catch((error: unknown) => shutDown(messageOf(error), error instanceof InputError ? 2 : 1));
}
