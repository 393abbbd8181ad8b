import { RedisStore } from '@epistream/adapters/redis';
import { untilAvailable } from '@epistream/model';
import { CheckedStore } from '@epistream/store';
import { silent } from './logger';

/** As the services see it, but reporting no damage. */
export async function openRedisStore(url, namespace) {
  return new CheckedStore(await openUncheckedRedis(url, namespace), { remedy: 'none' });
}

/** Resolves once it is connected. */
export async function openUncheckedRedis(url, namespace) {
  const store = new RedisStore({ mode: 'standalone', urls: [new URL(url)], namespace, timeoutMs: 20_000 }, silent);
  await untilAvailable(() => store.head('format'), silent, AbortSignal.timeout(60_000));
  return store;
}
