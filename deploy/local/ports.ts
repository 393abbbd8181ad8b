import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { messageOf } from '@epistream/model';
import getPort from 'get-port';

export const LOOPBACK = '127.0.0.1';

const CANDIDATES = 50;

/**
 * A port stays unbound while its server starts or is down, and another launcher could then pick it too. So each holds
 * the UDP port of the same number as a token, which the system takes back however the process ends.
 */
function claim(port: number): Promise<boolean> {
  const token = createSocket('udp4').unref();
  return once(token.bind(port, LOOPBACK), 'listening').then(
    () => true,
    () => (token.close(), false),
  );
}

/**
 * The preferred port if it is free, else another. Those are below the range that systems hand to outgoing
 * connections, so that none takes the port of a server that is down for a moment.
 */
export async function freePort(preferred?: number): Promise<number> {
  const others = Array.from({ length: CANDIDATES }, () => randomInt(15_000, 32_000));
  for (const port of preferred ? [preferred, ...others] : others) {
    if ((await claim(port)) && (await getPort({ port })) === port) return port;
  }
  throw new Error(`none of ${CANDIDATES} ports that were tried is free`);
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
