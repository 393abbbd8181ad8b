import { STATUS_CODES } from 'node:http';
import { type Logger, messageOf, type Problem, problemOf } from '@epistream/model';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';

/** How long the rest of a refused upload is read and thrown away, so that the client gets to see the refusal. */
const DRAIN_MS = 5000;

function frameworkProblem(error: unknown): Problem | undefined {
  const status = error instanceof HttpException ? error.getStatus() : (error as { statusCode?: number }).statusCode;
  if (!status || status >= 500) return undefined;
  return { type: 'about:blank', title: STATUS_CODES[status]!, status, detail: messageOf(error) };
}

function discardBody({ request: { raw } }: FastifyReply): void {
  if (raw.complete || raw.destroyed) return;
  const timer = setTimeout(() => raw.destroy(), DRAIN_MS).unref();
  raw.once('end', () => clearTimeout(timer)).resume();
}

/** Answers every error with an RFC 9457 problem document. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    this.send(error, host.switchToHttp().getResponse<FastifyReply>());
  }

  send(error: unknown, reply: FastifyReply): void {
    const problem = problemOf(error) ?? frameworkProblem(error) ?? this.unexpected(error, reply);
    discardBody(reply);
    if (problem.status === 401) reply.header('www-authenticate', 'Bearer');
    if (problem.status === 429 || problem.status === 503) reply.header('retry-after', '1');
    reply.removeHeader('etag').header('cache-control', 'no-store');
    void reply.status(problem.status).type('application/problem+json').send(JSON.stringify(problem));
  }

  private unexpected(error: unknown, { request }: FastifyReply): Problem {
    const level = request.raw.socket.destroyed ? 'debug' : 'error';
    this.logger[level]({ err: error, route: request.routeOptions.url }, 'a request failed');
    return { type: 'about:blank', title: STATUS_CODES[500]!, status: 500, detail: "the cause is in the service's log" };
  }
}
