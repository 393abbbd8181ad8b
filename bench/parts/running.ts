import { Readable } from 'node:stream';
import { formatDay, parseDay, pause, range, sumOf } from '@epistream/model';
import { Redis } from 'ioredis';
import kafkajs, { type Producer } from 'kafkajs';
import { join } from 'node:path';
import { readdir, stat } from 'node:fs/promises';
import { figure, judge, type Part, type Row, type Target } from '../report';
import { type Stack, withStack } from '../stack';
import { megabytes, SERVICES, usedCpuMs } from '../usage';

const FIRST_DAY = parseDay('2024-01-01')!;
const FILE_PLACES = 20;
const LIVE_PLACES = 200;
const SECONDS_A_DAY = 86_400;
/** Long enough for every poll that follows an ingestion. */
const SETTLING_MS = 3000;
const COMING_TO_REST_MS = 10_000;

function row(measure: string, value: number, unit: string, target?: Target): Row {
  const measured = figure(value, unit);
  return { measure, figure: measured, target: target && judge(measured, target) };
}

async function withRedis<Result>({ redisUrl }: Stack, work: (redis: Redis) => Promise<Result>): Promise<Result> {
  const redis = new Redis(redisUrl);
  return work(redis).finally(() => redis.disconnect());
}

function namespaceOf({ services }: Stack): string {
  return services.env.EPISTREAM_NAMESPACE ?? 'epistream';
}

/** What the six services and Redis use while the work is done. Asking costs the services nothing. */
async function usageDuring(stack: Stack, work: () => Promise<unknown>): Promise<{ cpuMs: number; commands: number }> {
  const read = async (): Promise<[number, number]> => {
    const info = await withRedis(stack, (redis) => redis.info());
    const field = (name: string): number => Number(new RegExp(`^${name}:(.*)$`, 'm').exec(info)![1]);
    const own = await Promise.all(SERVICES.map((name) => usedCpuMs(stack.services[name])));
    const redisMs = 1000 * (field('used_cpu_sys') + field('used_cpu_user'));
    return [sumOf(own, (ms) => ms) + redisMs, field('total_commands_processed')];
  };
  const before = await read();
  await work();
  const after = await read();
  return { cpuMs: after[0] - before[0], commands: after[1] - before[1] };
}

async function ingestDay({ client }: Stack, dataset: string, day: number): Promise<void> {
  const rows = range(0, FILE_PLACES).map((place) => `${formatDay(FIRST_DAY + day)},place ${place},${day + place}\n`);
  const body = Readable.from(['date,location,cases\n', ...rows]);
  await client.upload({ dataset, body, options: { wait: true, daily: 'cases' } });
}

/** No upload waits for the signals, so their work on earlier files would count against later ones. */
async function signalsCaughtUp({ client }: Stack): Promise<void> {
  while ((await client.datasets()).some(({ services }) => services.signals < services.daily)) await pause(1000);
}

/** A small file and an idle server, with 5 datasets and then with 100. */
export async function manyDatasets(stack: Stack, files: number, idleSeconds: number): Promise<Row[]> {
  let datasets = 0;
  const ingestAll = async (): Promise<void> => {
    // So that each round's files meet the same history.
    await stack.client.delete('d0');
    for (const day of range(0, files)) await ingestDay(stack, 'd0', day);
    await signalsCaughtUp(stack);
    await pause(SETTLING_MS);
  };
  const fill = async (count: number): Promise<void> => {
    for (; datasets < count; datasets++) await ingestDay(stack, `d${datasets}`, 0);
    await signalsCaughtUp(stack);
  };
  await fill(5);
  // The first files only let the services compile their hot code.
  await ingestAll();
  await ingestAll();
  const few = await usageDuring(stack, ingestAll);
  await fill(100);
  await ingestAll();
  const many = await usageDuring(stack, ingestAll);
  await pause(COMING_TO_REST_MS);
  const idle = await usageDuring(stack, () => pause(1000 * idleSeconds));
  return [
    row('a 20-cell file with 5 datasets: CPU', few.cpuMs / files, ' ms'),
    row('with 100 datasets', many.cpuMs / files, ' ms'),
    row('the ratio', many.cpuMs / few.cpuMs, '×', ['at most', 1.3]),
    row('the ratio of Redis commands', many.commands / few.commands, '×'),
    row('idle with 100 datasets: share of a core', idle.cpuMs / idleSeconds / 10, '%', ['at most', 3]),
    row('Redis commands a second', idle.commands / idleSeconds, ''),
  ];
}

/** Sends records for consecutive places and days, and notes when each second's were acknowledged. */
class LiveProducer {
  /** By second: when it was sent, and how many records had been by then. */
  readonly sent: { at: number; records: number }[] = [];

  private constructor(
    private readonly producer: Producer,
    private readonly topic: string,
    private readonly dataset: string,
  ) {}

  static async open(stack: Stack, dataset: string): Promise<LiveProducer> {
    await stack.client.applied(await stack.client.define(dataset, [{ name: 'cases', kind: 'daily' }]));
    const kafka = new kafkajs.Kafka({ brokers: [stack.brokers], logLevel: kafkajs.logLevel.NOTHING });
    const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    await producer.connect();
    return new LiveProducer(producer, `${namespaceOf(stack)}.observations`, dataset);
  }

  async run(perSecond: number, seconds: number, places: number): Promise<void> {
    const { dataset, topic } = this;
    const start = Date.now();
    for (const second of range(0, seconds)) {
      const from = this.sent.at(-1)?.records ?? 0;
      const messages = range(from, from + perSecond).map((i) => {
        const location = `place ${i % places}`;
        const record = {
          dataset,
          location,
          date: formatDay(FIRST_DAY + Math.floor(i / places)),
          values: { cases: i % 97 },
        };
        return { key: `${dataset}/${location}`, value: JSON.stringify(record) };
      });
      await this.producer.send({ topic, messages });
      this.sent.push({ at: Date.now(), records: from + perSecond });
      await pause(start + 1000 * (second + 1) - Date.now());
    }
  }

  close(): Promise<void> {
    return this.producer.disconnect();
  }
}

/** Polls while the producer runs. Gives the longest that a record had waited unseen, in seconds. */
async function longestWait(
  stack: Stack,
  dataset: string,
  producer: LiveProducer,
  running: Promise<void>,
): Promise<number> {
  let [longest, isRunning] = [0, true];
  const ended = running.finally(() => (isRunning = false));
  for (; isRunning; await pause(200)) {
    const { cells, updatedAt } = await stack.client.dataset(dataset);
    const unseen = producer.sent.find(({ records }) => records > cells);
    if (unseen && updatedAt && unseen.at < Date.parse(updatedAt)) {
      throw new Error(`${dataset} claims all that was sent by ${updatedAt}, and lacks some of it`);
    }
    longest = Math.max(longest, unseen ? Date.now() - unseen.at : 0);
  }
  await ended;
  return longest / 1000;
}

/** Counts every byte that Redis has allocated for this deployment's keys. */
function storedBytes(stack: Stack): Promise<number> {
  return withRedis(stack, async (redis) => {
    const keys = await redis.keys(`{${namespaceOf(stack)}:*`);
    const sizes = await Promise.all(keys.map((key) => redis.memory('USAGE', key, 'SAMPLES', 0)));
    return sumOf(sizes, (size) => size ?? 0);
  });
}

export async function slowProducer(stack: Stack, seconds: number): Promise<Row[]> {
  const producer = await LiveProducer.open(stack, 'slow');
  // The places, and the two copies of each summary that a rollup keeps, cost the same however long the producer runs.
  await producer.run(LIVE_PLACES, 4, LIVE_PLACES);
  await producer.run(1, 10, LIVE_PLACES);
  const before = await storedBytes(stack);
  const wait = await longestWait(stack, 'slow', producer, producer.run(1, seconds, LIVE_PLACES));
  const grown = (await storedBytes(stack)) - before;
  await producer.close();
  return [
    row('one record a second: Redis a day', megabytes((grown * SECONDS_A_DAY) / seconds).value, ' MB', ['at most', 20]),
    row('the longest until a record showed', wait, ' s'),
  ];
}

async function topicBytes(stack: Stack, name: string): Promise<number> {
  const data = join(stack.folder, 'kafka', 'data');
  const files = (await readdir(data, { recursive: true })).filter(
    (path) => path.startsWith(`${namespaceOf(stack)}.${name}-`) && path.endsWith('.log'),
  );
  return sumOf(await Promise.all(files.map((path) => stat(join(data, path)))), ({ size }) => size);
}

export async function fastProducer(stack: Stack, seconds: number): Promise<Row[]> {
  const producer = await LiveProducer.open(stack, 'fast');
  const before = await topicBytes(stack, 'changes');
  const wait = await longestWait(stack, 'fast', producer, producer.run(2000, seconds, 2000));
  const grown = (await topicBytes(stack, 'changes')) - before;
  await producer.close();
  return [
    row('2,000 records a second: `changes` a minute', megabytes((grown * 60) / seconds).value, ' MB'),
    row('the longest until a record showed', wait, ' s'),
  ];
}

export const running: Part = {
  title: 'what a server costs with many datasets, when idle, and under a live producer',
  run: () =>
    withStack(async (stack) => [
      ...(await manyDatasets(stack, 30, 60)),
      // A whole number of the stretches after which ingestions are packed.
      ...(await slowProducer(stack, 240)),
      ...(await fastProducer(stack, 60)),
    ]),
};
