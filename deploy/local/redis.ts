import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Observer } from './child';
import { LOOPBACK, freePort } from './ports';
import { type LocalServer, startServer } from './server';
import { checkNoneMissing, missingForRedis } from './tools';

export interface RedisOptions extends Observer {
  /** Holds its data and redis.log. */
  readonly folder: string;
  readonly port?: number;
  /** More arguments of redis-server, which win over the launcher's own. */
  readonly args?: readonly string[];
}

export interface LocalRedis extends LocalServer {
  readonly url: string;
}

export const REDIS_READY_LINE = /ready to accept connections/i;

/** Redis holds state, not a cache: it must outlast a restart and never be evicted. */
export const DURABLE_REDIS_ARGS = ['--appendonly', 'yes', '--maxmemory-policy', 'noeviction'];

/** Runs redis-server on the loopback address. Resolves when it has loaded its data. */
export async function startRedis(options: RedisOptions): Promise<LocalRedis> {
  const { onLine, onDeath } = options;
  checkNoneMissing(missingForRedis());
  const cwd = resolve(options.folder);
  const port = options.port ?? (await freePort());
  await mkdir(cwd, { recursive: true });

  const args = ['--bind', LOOPBACK, '--port', `${port}`, '--save', '', ...DURABLE_REDIS_ARGS, ...(options.args ?? [])];
  const redis = { name: 'redis', command: 'redis-server', args, cwd, logFile: join(cwd, 'redis.log'), onLine, onDeath };
  return { ...(await startServer(redis, port, REDIS_READY_LINE)), url: `redis://${LOOPBACK}:${port}` };
}
