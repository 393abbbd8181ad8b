import { SETTINGS, type Settings } from '@epistream/service';
import { Controller, Get, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Assets } from './assets';

@Controller()
export class PagesController {
  constructor(
    @Inject(Assets) private readonly assets: Assets,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** The page's links are relative, so under a base path its address must end in a slash. */
  @Get()
  dashboard(@Res() reply: FastifyReply): Promise<void> | void {
    const { BASE_PATH } = this.settings;
    const { originalUrl } = reply.request;
    if (originalUrl.split('?')[0] === BASE_PATH) return void reply.redirect(originalUrl.replace(BASE_PATH, '$&/'), 308);
    return this.assets.get('dashboard/index.html').send(reply);
  }

  @Get('assets/:name')
  dashboardAsset(@Res() reply: FastifyReply, @Param('name') name: string): Promise<void> {
    return this.assets.get(`dashboard/assets/${name}`).send(reply);
  }

  /** The page's links are relative, and would be wrong under `/docs/`. */
  @Get('docs')
  docs(@Res() reply: FastifyReply): Promise<void> | void {
    if (reply.request.url.endsWith('/')) return void reply.redirect('../docs', 308);
    return this.assets.get('docs/index.html').send(reply);
  }

  @Get('docs/:name')
  docsAsset(@Res() reply: FastifyReply, @Param('name') name: string): Promise<void> {
    return this.assets.get(`docs/${name}`).send(reply);
  }

  @Get('openapi.json')
  openApi(@Res() reply: FastifyReply): Promise<void> {
    return this.assets.get('openapi.json').send(reply);
  }
}
