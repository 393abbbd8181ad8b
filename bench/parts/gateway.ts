import { formatDay, pause } from '@epistream/model';
import autocannon from 'autocannon';
import { quantile } from 'simple-statistics';
import { freePort } from '../../deploy/local';
import { ACCEPT_GZIP, getCompressed } from '../http';
import { inputOfSize } from '../inputs';
import { type Contender, elapsedMs, interleave, type Samples } from '../measure';
import { startPeer } from '../peer-process';
import { medianOf, type Part, type Row, versus } from '../report';
import { JHU } from '../shape';
import { type Stack, withStack } from '../stack';
import { TABLES } from '../tables';
import { cpuMs } from '../usage';

const DATASET = 'jhu';
const PATHS = TABLES.map((table) => `/v1/datasets/${DATASET}/${table}`);
const LOAD = { connections: 16, duration: 3 };
const PROBE_INTERVAL_MS = 5;
const PROBING_MS = 3000;
const SLOW_QUERIES = ['clusters?feature=curve', 'daily?by=country&smooth=7'];

/** Requests a second. CPU time a request is kept too, since the load generator may be what limits both servers. */
function load(url: string, usedCpuMs: () => Promise<number>): Contender & { readonly cpuMicros: Samples } {
  const cpuMicros: number[] = [];
  async function run(): Promise<number> {
    const before = await usedCpuMs();
    const requests = PATHS.map((path) => ({ path }));
    const result = await autocannon({ ...LOAD, url, requests, headers: ACCEPT_GZIP });
    if (result.errors + result.non2xx > 0)
      throw new Error(`${result.errors + result.non2xx} requests to ${url} failed`);
    cpuMicros.push((1000 * ((await usedCpuMs()) - before)) / result['2xx']);
    return result['2xx'] / result.duration;
  }
  return { run, cpuMicros };
}

async function throughputRows({ services }: Stack, rounds: number): Promise<Row[]> {
  const port = await freePort();
  const server = await startPeer<void, number>(
    'bare-fastify.ts',
    String(port),
    ...PATHS.map((path) => services.url + path),
  );
  const ours = load(services.url, () => cpuMs(services.gateway));
  const bare = load(`http://127.0.0.1:${port}`, () => server.ask());
  const rates = await interleave({ ours, bare }, { rounds });
  server.stop();
  const cpu = versus(ours.cpuMicros.slice(-rounds), bare.cpuMicros.slice(-rounds), undefined, ' µs');
  return [
    { measure: 'requests a second, against bare Fastify', ...versus(rates.ours, rates.bare, ['at least', 0.7], '') },
    { measure: 'CPU time a request, against bare Fastify', ...cpu },
  ];
}

/** The p99 of default results while each chore is done over and over. A slow answer does not delay the next request. */
function p99Beside(url: string, ...chores: (() => Promise<unknown>)[]): Contender {
  async function run(): Promise<number> {
    const latencies: Promise<number>[] = [];
    const probing = setInterval(() => {
      const latency = elapsedMs(() => getCompressed(url + PATHS[latencies.length % PATHS.length]!));
      // A failure is thrown below.
      latency.catch(() => undefined);
      latencies.push(latency);
    }, PROBE_INTERVAL_MS);
    const end = performance.now() + PROBING_MS;
    const repeating = chores.map(async (chore) => {
      while (performance.now() < end) await chore();
    });
    await Promise.all([pause(PROBING_MS), ...repeating]).finally(() => clearInterval(probing));
    return quantile(await Promise.all(latencies), 0.99);
  }
  return { run };
}

async function latencyRows(stack: Stack, file: string, rounds: number): Promise<Row[]> {
  const { url } = stack.services;
  let serial = 0;
  // A new `from` before the first day misses the cache, and leaves all the work to do.
  const slowQueries = SLOW_QUERIES.map(
    (query) => () => getCompressed(`${url}/v1/datasets/${DATASET}/${query}&from=${formatDay(JHU.start - ++serial)}`),
  );
  const situations = {
    idle: p99Beside(url),
    'during a replay into another dataset': p99Beside(url, () => stack.ingest(file)),
    'during a replay into the same dataset': p99Beside(url, () => stack.ingest(file, DATASET, { as: `m${++serial}` })),
    'beside slow custom queries': p99Beside(url, ...slowQueries),
  };
  const p99s = await interleave(situations, { rounds, warmUp: false });
  return Object.entries(p99s).map(([situation, p99]) => ({ measure: `p99, ${situation}`, epistream: medianOf(p99) }));
}

export const gateway: Part = {
  title: 'the three default results, as compressed JSON',
  run: ({ rounds }) =>
    withStack(async (stack) => {
      const { path } = await inputOfSize(1);
      await stack.ingest(path, DATASET);
      return [...(await throughputRows(stack, rounds)), ...(await latencyRows(stack, path, rounds))];
    }),
};
