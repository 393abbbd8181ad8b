// Starts Kafka and Redis for tests. It does not import vitest, so a global setup or a script can use it.
import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { missingTools, startKafka, startRedis } from '../../deploy/local';

// testcontainers is slow to load.
const docker = () => import('./backends-docker');

/** A prefix of topics, groups and keys that keeps a suite apart from the others on the shared servers. */
export const uniqueNamespace = () => `test-${randomBytes(6).toString('hex')}`;

/** `{ kind: 'docker' | 'local' }`, or `{ missing }` with a sentence on why neither can be had. */
export async function chooseBackends() {
  const forced = process.env.EPISTREAM_TEST_BACKENDS || undefined;
  if (![undefined, 'docker', 'local'].includes(forced)) {
    throw new Error(`EPISTREAM_TEST_BACKENDS must be local or docker, not ${JSON.stringify(forced)}`);
  }
  const reasons = [];
  if (forced !== 'local') {
    if (await (await docker()).hasDockerEngine()) return { kind: 'docker' };
    reasons.push('no Docker engine answers');
  }
  if (forced !== 'docker') {
    const tools = missingTools();
    if (tools.length === 0) return { kind: 'local' };
    reasons.push(...tools);
  }
  return { missing: `Kafka and Redis cannot be started: ${reasons.join('; ')}.` };
}

async function inTemporaryFolder(start) {
  const folder = await mkdtemp(join(tmpdir(), 'epistream-backend-'));
  const removeFolder = () => rm(folder, { recursive: true, force: true });
  try {
    const server = await start({ folder });
    return { ...server, remove: () => server.kill().then(removeFolder) };
  } catch (error) {
    await removeFolder();
    throw error;
  }
}

/** A Kafka and a Redis of the caller's own. Their addresses and data outlast every restart, until `stop()`. */
export async function startBackends() {
  const { kind, missing } = await chooseBackends();
  if (missing) throw new Error(missing);
  const outcomes = await Promise.allSettled(
    kind === 'docker'
      ? [(await docker()).startKafkaContainer(), (await docker()).startRedisContainer()]
      : [inTemporaryFolder(startKafka), inTemporaryFolder(startRedis)],
  );
  const [kafka, redis] = outcomes.map(({ value }) => value);
  const stop = async () => void (await Promise.all([kafka?.remove(), redis?.remove()]));
  const failure = outcomes.find(({ status }) => status === 'rejected');
  if (failure) {
    await stop();
    throw failure.reason;
  }
  return {
    kind,
    brokers: kafka.brokers,
    redisUrl: redis.url,
    startKafka: kafka.start,
    stopKafka: kafka.stop,
    killKafka: kafka.kill,
    restartKafka: () => kafka.stop().then(kafka.start),
    startRedis: redis.start,
    stopRedis: redis.stop,
    killRedis: redis.kill,
    restartRedis: () => redis.stop().then(redis.start),
    stop,
  };
}
