import { RedisStore } from '@epistream/adapters/redis';
import { untilAvailable } from '@epistream/model';
import { silent } from './logger';

/** Resolves once it is connected. */
export async function openRedisStore(url, namespace) {
  const store = new RedisStore({ mode: 'standalone', urls: [new URL(url)], namespace, timeoutMs: 20_000 }, silent);
  await untilAvailable(() => store.head('format'), silent, AbortSignal.timeout(60_000));
  return store;
}
