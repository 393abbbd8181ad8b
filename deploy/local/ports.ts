import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { messageOf } from '@epistream/model';
import getPort from 'get-port';

export const LOOPBACK = '127.0.0.1';

/**
 * The preferred port if it is free, else another. Those are below the range that systems hand to outgoing
 * connections, so that none takes the port of a server that is down for a moment.
 */
export function freePort(preferred?: number): Promise<number> {
  const others = Array.from({ length: 50 }, () => randomInt(15_000, 32_000));
  return getPort({ port: preferred ? [preferred, ...others] : others, reserve: true });
}

/** Fails if something else listens there, so that nothing goes on to talk to it. */
export async function checkPortIsFree(name: string, port: number, host = LOOPBACK): Promise<void> {
  const server = createServer().listen(port, host);
  try {
    await once(server, 'listening');
  } catch (cause) {
    throw new Error(`${name} cannot use port ${port}: ${messageOf(cause)}`, { cause });
  }
  await once(server.close(), 'close');
}
