// A vitest global setup: one Kafka and one Redis for all the integration tests.
import { chooseBackends, startBackends } from './backends-start';

export default async function setup(project) {
  const { missing } = await chooseBackends();
  if (missing) {
    if (process.env.CI === 'true' || process.env.EPISTREAM_TEST_BACKENDS) throw new Error(missing);
    project.provide('backends', { missing });
    return undefined;
  }
  const { brokers, redisUrl, stop } = await startBackends();
  project.provide('backends', { brokers, redisUrl });
  return stop;
}
