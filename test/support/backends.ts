import { randomBytes } from 'node:crypto';
import { describe, inject } from 'vitest';

export { startBackends } from './backends-start';

/** A prefix of topics, groups and keys that keeps a suite apart from the others on the shared servers. */
export const uniqueNamespace = () => `test-${randomBytes(6).toString('hex')}`;

/**
 * A suite that needs real Kafka and Redis; it gets `{ brokers, redisUrl }` of a pair that all suites share.
 * One that stops them calls `startBackends()` for a pair of its own. Where there are none, it says so and skips.
 */
export function describeWithBackends(name, suite) {
  const backends = inject('backends');
  if (!backends) throw new Error(`"${name}" must be in a vitest project whose globalSetup is backends.setup.ts`);
  if (!backends.missing) return describe(name, () => suite(backends));
  console.warn(`Skipped "${name}": ${backends.missing}`);
  return describe(name, (test) => test.skip('needs Kafka and Redis'));
}
