import { createHmac } from 'node:crypto';
import { UnauthorizedError } from '@epistream/model';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Settings } from '../settings';
import { bearerOf, matchesSecret } from './secrets';

/** A browser can put no header on an event stream or a download link, so it shows this cookie instead. */
export const SESSION_COOKIE = 'epistream-reader';

/** The cookie's value. It only reads, gives neither token away, and ends when the read token is changed. */
export function sessionOf(readToken: string): string {
  return createHmac('sha256', readToken).update(SESSION_COOKIE).digest('base64url');
}

function hasSession({ headers }: FastifyRequest, readToken: string): boolean {
  const session = `${SESSION_COOKIE}=${sessionOf(readToken)}`;
  return (headers.cookie ?? '').split(';').some((cookie) => matchesSecret(cookie.trim(), session));
}

/** Why the request may not read, if it may not. */
export function readRefusal(request: FastifyRequest, { READ_TOKEN, TOKEN }: Settings): UnauthorizedError | undefined {
  if (READ_TOKEN === undefined) return undefined;
  const given = bearerOf(request);
  if (given !== undefined) {
    const isKnown = matchesSecret(given, READ_TOKEN) || matchesSecret(given, TOKEN);
    return isKnown ? undefined : new UnauthorizedError('the token is wrong');
  }
  if (hasSession(request, READ_TOKEN)) return undefined;
  return new UnauthorizedError('reading needs "Authorization: Bearer" with EPISTREAM_READ_TOKEN');
}

/**
 * With a read token set, closes the whole API to those without a token, and keeps its answers out of shared caches.
 * That includes the writes, since their answers tell of the data too. Probes and pages hold no data, and stay open.
 */
export function guardReads(fastify: FastifyInstance, settings: Settings): void {
  if (settings.READ_TOKEN === undefined) return;
  const isApi = ({ routeOptions }: FastifyRequest): boolean => routeOptions.url?.startsWith('/v1/') ?? false;
  fastify.addHook('onRequest', (request, _reply, done) =>
    done(isApi(request) ? readRefusal(request, settings) : undefined),
  );
  fastify.addHook('onSend', (request, reply, payload, done) => {
    if (isApi(request))
      reply.header('cache-control', `private, ${String(reply.getHeader('cache-control') ?? 'no-cache')}`);
    done(null, payload);
  });
}
