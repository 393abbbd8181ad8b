import { RateLimitError } from '@epistream/model';
import type { FastifyInstance } from 'fastify';
import { RateLimiterMemory } from 'rate-limiter-flexible';

/** Counted over several seconds, so that a page or a script may burst. */
const WINDOW_SECONDS = 5;

/** Limits each client address on the API. Probes, metrics and pages are left alone. 0 means no limit. */
export function limitRate(fastify: FastifyInstance, perSecond: number): void {
  if (perSecond === 0) return;
  const limiter = new RateLimiterMemory({ points: perSecond * WINDOW_SECONDS, duration: WINDOW_SECONDS });
  const refusal = `too many requests: the limit is ${perSecond} a second (EPISTREAM_RATE_LIMIT)`;
  fastify.addHook('onRequest', (request, _reply, done) => {
    if (!request.routeOptions.url?.startsWith('/v1/')) return done();
    limiter.consume(request.ip).then(
      () => done(),
      () => done(new RateLimitError(refusal)),
    );
  });
}
