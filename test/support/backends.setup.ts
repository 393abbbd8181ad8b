// A vitest global setup: one Kafka and one Redis for all the integration tests.
import { missingTools, speedUpKafkaStarts } from '../../deploy/local';
import { chooseBackends, startBackends } from './backends-start';

export default async function setup(project) {
  const { EPISTREAM_TEST_BROKERS: running, EPISTREAM_TEST_REDIS_URL: runningRedis } = process.env;
  // A pair that is running already saves a developer the broker's start. The tests leave their namespaces there.
  if (running && runningRedis) return project.provide('backends', { brokers: running, redisUrl: runningRedis });
  const { missing } = await chooseBackends();
  if (missing) {
    if (process.env.CI === 'true' || process.env.EPISTREAM_TEST_BACKENDS) throw new Error(missing);
    project.provide('backends', { missing });
    return undefined;
  }
  // Some suites start brokers of their own, even where the shared one is in a container.
  if (missingTools().length === 0) await speedUpKafkaStarts();
  const { brokers, redisUrl, stop } = await startBackends();
  project.provide('backends', { brokers, redisUrl });
  return stop;
}
