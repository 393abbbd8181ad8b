import { UnavailableError } from '@epistream/model';
import type { FastifyReply } from 'fastify';

const LEFT = new UnavailableError('the client has left');

/** Aborts when the connection closes, or the answer has been sent. */
export function whenClientLeaves({ raw }: FastifyReply): AbortSignal {
  const left = new AbortController();
  if (raw.closed) left.abort(LEFT);
  else raw.once('close', () => left.abort(LEFT));
  return left.signal;
}
