import { ForbiddenError, type SystemStatus, UnauthorizedError } from '@epistream/model';
import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Settings } from '../settings';
import { SETTINGS } from '../tokens';
import { bearerOf, matchesSecret } from './secrets';

function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

export function writeAccess({ TOKEN, HOST }: Settings): SystemStatus['writes'] {
  if (TOKEN !== undefined) return 'token';
  return isLoopback(HOST) ? 'open' : 'closed';
}

function checkToken(request: FastifyRequest, { TOKEN, READ_TOKEN }: Settings): void {
  const given = bearerOf(request);
  if (given === undefined) throw new UnauthorizedError('writes need "Authorization: Bearer" with EPISTREAM_TOKEN');
  if (matchesSecret(given, TOKEN)) return;
  throw new UnauthorizedError(
    matchesSecret(given, READ_TOKEN) ? 'that token only reads: writes need EPISTREAM_TOKEN' : 'the token is wrong',
  );
}

/** Another site can point its own name at this machine, so the name that was asked for must be a local one too. */
function checkLocal({ headers }: FastifyRequest): void {
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  if (!isLoopback(host.replace(/:\d+$/, ''))) {
    throw new ForbiddenError('without EPISTREAM_TOKEN, writes must be addressed to localhost or 127.0.0.1');
  }
  if ((origin !== undefined && origin !== `http://${host}`) || (site !== 'none' && site !== 'same-origin')) {
    throw new ForbiddenError("without EPISTREAM_TOKEN, writes are not allowed from another site's page");
  }
}

@Injectable()
export class WriteGuard implements CanActivate {
  constructor(@Inject(SETTINGS) private readonly settings: Settings) {}

  canActivate(context: ExecutionContext): boolean {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    const access = writeAccess(this.settings);
    if (access === 'closed') {
      throw new UnauthorizedError(
        'this server listens beyond its own machine, so writes need EPISTREAM_TOKEN to be set',
      );
    }
    if (access === 'token') checkToken(request, this.settings);
    else checkLocal(request);
    return true;
  }
}
