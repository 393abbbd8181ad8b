import { SESSION_COOKIE, sessionOf, SETTINGS, type Settings } from '@epistream/service';
import { Controller, Delete, HttpCode, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';

/** With no `Path`, a browser sends it to the routes beside this one, under whatever prefix a proxy adds. */
function setCookie(reply: FastifyReply, value: string, ...more: string[]): void {
  const secure = reply.request.protocol === 'https' ? ['Secure'] : [];
  reply.header(
    'set-cookie',
    [`${SESSION_COOKIE}=${value}`, 'HttpOnly', 'SameSite=Strict', ...secure, ...more].join('; '),
  );
  reply.header('cache-control', 'no-store');
}

/** Signs a browser in for reading, until it is closed. `guardReads` has checked the token by then. */
@Controller('v1')
export class SessionController {
  constructor(@Inject(SETTINGS) private readonly settings: Settings) {}

  @Post('session')
  @HttpCode(204)
  signIn(@Res({ passthrough: true }) reply: FastifyReply): void {
    if (this.settings.READ_TOKEN !== undefined) setCookie(reply, sessionOf(this.settings.READ_TOKEN));
  }

  @Delete('session')
  @HttpCode(204)
  signOut(@Res({ passthrough: true }) reply: FastifyReply): void {
    setCookie(reply, '', 'Max-Age=0');
  }
}
