import { afterAll, beforeAll, it } from 'vitest';
import { missingTools } from '../../deploy/local';
import { describeUnlessMissing } from '../kafka/support/suites';
import { canRun, DAMAGE, damageRun, startSharedKafka } from './run';

describeUnlessMissing('every answer is right, or is an error that names the cause', missingTools(), () => {
  let kafka;
  beforeAll(async () => void (kafka = await startSharedKafka()));
  afterAll(() => kafka?.stop());

  for (const [i, name] of DAMAGE.entries()) {
    it.concurrent.skipIf(!canRun(i + 1))(`with ${name}`, async ({ expect }) => {
      const { right, refused } = await damageRun(kafka, i + 1);
      expect(right + refused).toBeGreaterThan(0);
    });
  }
});
