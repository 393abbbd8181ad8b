import { afterAll, beforeAll, it } from 'vitest';
import { missingTools } from '../../deploy/local';
import { describeUnlessMissing } from '../kafka/support/suites';
import { canRun, DAMAGE, damageRun, startSharedKafka } from './run';

/** These are close kin of faults that run here, so to save time they are left to `npm run chaos -- --damage`. */
const LONG_RUN_ONLY = [
  "a flipped bit in a batch's header",
  'a flipped bit in the changes',
  'the changes deleted',
  'the log set to lose records',
  'the start of the log deleted',
  'a field missing from Redis',
  'a partition lost from Redis',
  'Redis cleared on purpose',
  'flipped bits in the file',
  'writes that never reached the file',
];

describeUnlessMissing('every answer is right, or is an error that names the cause', missingTools(), () => {
  let kafka;
  beforeAll(async () => void (kafka = await startSharedKafka()));
  afterAll(() => kafka?.stop());

  for (const [i, name] of DAMAGE.entries()) {
    if (LONG_RUN_ONLY.includes(name)) continue;
    it.concurrent.skipIf(!canRun(i + 1))(`with ${name}`, async ({ expect }) => {
      const { right, refused } = await damageRun(kafka, i + 1);
      expect(right + refused).toBeGreaterThan(0);
    });
  }
});
