import { range, seededRandom } from '@epistream/model';
import { expect, it, onTestFinished } from 'vitest';
import { describeWithBackends, startBackends } from '../support/backends';
import { FAULTS, planFor, REDIS_FAULTS } from './faults';
import { chaosRun } from './run';

const PLAN = [
  ['pause daily', 'kill daily', 'kill signals'],
  ['kill ingestor', 'kill weekly', 'kill gateway', 'kill monthly', 'scale weekly'],
  [...Object.keys(REDIS_FAULTS), 'kill kafka', 'restart kafka'],
];

describeWithBackends('a deployment that suffers every kind of fault', () => {
  it('ends with the batch answer, and never calls another complete', { timeout: 400_000 }, async () => {
    const backends = await startBackends();
    onTestFinished(backends.stop);
    const { faults, liveResults, cells } = await chaosRun(backends, 1, PLAN);

    expect(faults.map(({ name }) => name).sort()).toEqual(PLAN.flat().sort());
    // How many there are of these depends on the machine. The long run asks that most blows fall in flight.
    expect(faults.filter(({ inFlight }) => inFlight).length).toBeGreaterThan(0);
    expect(liveResults).toBeGreaterThan(0);
    expect(cells).toBeGreaterThan(50_000);
  });
});

it('plans every fault within any twelve seeds of the long run', () => {
  for (const first of range(1, 61)) {
    const planned = range(first, first + 12).flatMap((seed) => planFor(seed, seededRandom(seed)).flat());
    expect(new Set(planned)).toEqual(new Set(Object.keys(FAULTS)));
  }
});
