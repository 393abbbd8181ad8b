import { describe, inject } from 'vitest';

export { startBackends, uniqueNamespace } from './backends-start';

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
