// It needs no running test, so that the long fault run can use it.
import { rm } from 'node:fs/promises';
import { GatewayClient } from '@epistream/client';
import { messageOf, pause, SERVICES } from '@epistream/model';
import { Redis } from 'ioredis';
import { type LocalService, startService, startServices } from '../../../deploy/local';
import { pollDelayMs } from '../../../deploy/local/child';
import { uniqueNamespace } from '../../support/backends-start';
import { temporaryFolder } from '../../support/serve';
import { csvOf } from './files';
import { Outsider } from './outsider';

export { SERVICES };
export const PARTITIONS = 4;

/** So that a group soon drops a member that has died. */
export const QUICK_SETTINGS = {
  EPISTREAM_KAFKA_SESSION_TIMEOUT_MS: '2000',
  EPISTREAM_PARTITIONS: String(PARTITIONS),
  EPISTREAM_RATE_LIMIT: '0',
};

const LONGEST_WAIT_MS = 90_000;

/** Asks until the check gives something true. An error counts as "not yet". */
export async function until(what, check, signal = undefined) {
  const began = Date.now();
  const deadline = began + LONGEST_WAIT_MS;
  for (let cause = ''; ; await pause(pollDelayMs(Date.now() - began))) {
    signal?.throwIfAborted();
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}${cause}`);
    try {
      const value = await check();
      if (value) return value;
      cause = '';
    } catch (error) {
      cause = `: ${messageOf(error)}`;
    }
  }
}

/** Fails, rather than waits, when no answer comes. */
export async function ask(service, path, init = {}) {
  const response = await fetch(service.url + path, { signal: AbortSignal.timeout(15_000), ...init });
  return { status: response.status, text: await response.text() };
}

/** A service's samples, by name without the prefix and with any labels, such as `lag_records{processor="daily"}`. */
export async function metricsOf(service) {
  const { text } = await ask(service, '/metrics');
  return Object.fromEntries([...text.matchAll(/^epistream_(.+) (\S+)$/gm)].map(([, name, value]) => [name, +value]));
}

export async function ingestionsOf(gateway, dataset) {
  const { status, text } = await ask(gateway, `/v1/datasets/${dataset}/ingestions`);
  if (status !== 200) throw new Error(text);
  return JSON.parse(text).data;
}

export async function withRedis(url, work, options = {}) {
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null, ...options });
  redis.on('error', () => undefined);
  try {
    await redis.connect();
    return await work(redis);
  } finally {
    redis.disconnect();
  }
}

const REMOVE_KEYS = `for _, key in ipairs(redis.call('KEYS', ARGV[1])) do redis.call('DEL', key) end`;

/** The services as processes, in a namespace of their own. */
export async function deploy({ brokers, redisUrl }, { env = {}, onDeath = undefined, without = [] } = {}) {
  const namespace = uniqueNamespace();
  const folder = temporaryFolder();
  const settings = { ...QUICK_SETTINGS, ...env };
  const services = await startServices({ brokers, redisUrl, folder, namespace, env: settings, onDeath, without });
  const everyProcess: LocalService[] = SERVICES.flatMap((name) => services[name] ?? []);
  const client = new GatewayClient(services.url);
  const outsider = new Outsider(brokers, namespace, PARTITIONS);
  const upload = (dataset, file, options = {}) => client.upload({ dataset, body: csvOf(file), options });
  return {
    ...services,
    namespace,
    folder,
    client,
    outsider,
    upload,
    ingest: async (dataset, file, options = {}) => client.applied(await upload(dataset, file, options)),
    /** Resolves to the dataset's summary once every service has applied all that it has received. */
    complete: (dataset) =>
      until(`${dataset} is complete`, () => client.dataset(dataset).then((summary) => summary.complete && summary)),
    async addReplica(name, own = {}) {
      const replica = await startService(name, { ...services.env, ...own }, { onDeath });
      everyProcess.push(replica);
      return replica;
    },
    /** At one stroke, as FLUSHALL would, but sparing the other namespaces. */
    emptyRedis: () => withRedis(redisUrl, (redis) => redis.eval(REMOVE_KEYS, 0, `{${namespace}:*`)),
    logs: () => everyProcess.map((service) => `--- ${service.name} ${service.url}\n${service.output()}`).join('\n'),
    async remove() {
      await Promise.all([outsider.close(), ...everyProcess.map((service) => service.kill())]);
      await rm(folder, { recursive: true, force: true });
    },
  };
}

export type Deployment = Awaited<ReturnType<typeof deploy>>;
