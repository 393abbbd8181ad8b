import { Metrics, openRedis, type Service } from '@epistream/service';
import { Gateway } from './gateway';
import { RemoteIntake } from './ingestions/remote-intake';

/** Short, so that a Redis that has frozen gives a 503 rather than a wait. */
const REDIS_TIMEOUT_MS = 3000;

export const run: Service = async (context) => {
  const store = openRedis(context, REDIS_TIMEOUT_MS);
  const intake = new RemoteIntake(context.settings);
  const metrics = new Metrics(store, () => intake.lag());
  try {
    const gateway = await Gateway.listen(context, { runtime: 'kafka', store, intake, metrics });
    context.logger.info({ url: gateway.url }, 'listening');
    await gateway.run(context.signal);
  } finally {
    await store.close();
  }
};
