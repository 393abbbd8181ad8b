import {
  type AcceptedRules,
  type ListedItem,
  type RawOptions,
  readOptions,
  type RulesDocument,
} from '@epistream/model';
import { FORMATS } from '@epistream/queries';
import { documentOf, jsonOf, WriteGuard } from '@epistream/service';
import { Controller, Get, HttpCode, Inject, Param, Post, Put, Query, Req, Res, UseGuards } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { whenClientLeaves } from '../http/client-leaves';
import { sendStream } from '../http/representation';
import { acceptedFormat, contentTypeOf, FORMAT_OPTION } from '../results/results.service';
import { WatchSettingsService } from './watch-settings.service';
import { WatchlistService } from './watchlist.service';

@Controller('v1')
export class WatchlistController {
  constructor(
    @Inject(WatchlistService) private readonly watchlist: WatchlistService,
    @Inject(WatchSettingsService) private readonly settings: WatchSettingsService,
  ) {}

  @Get('watchlist')
  async merged(@Res() reply: FastifyReply, @Query() options: RawOptions): Promise<void> {
    const { format = acceptedFormat(reply.request) } = readOptions(FORMAT_OPTION, options);
    const merged = await this.watchlist.merged(whenClientLeaves(reply));
    const headers = {
      'content-type': contentTypeOf(format),
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
    };
    sendStream(reply, headers, FORMATS[format].render(merged));
  }

  @Get('datasets/:id/rules')
  rules(@Param('id') id: string): Promise<RulesDocument> {
    return this.settings.rules(id);
  }

  @Put('datasets/:id/rules')
  @UseGuards(WriteGuard)
  async setRules(@Req() request: FastifyRequest, @Param('id') id: string): Promise<AcceptedRules> {
    return this.settings.setRules(id, await documentOf(request));
  }

  @Post('datasets/:id/watchlist/:item')
  @UseGuards(WriteGuard)
  @HttpCode(200)
  async mark(
    @Res({ passthrough: true }) reply: FastifyReply,
    @Param('id') id: string,
    @Param('item') item: string,
  ): Promise<ListedItem> {
    return this.settings.mark(id, item, await jsonOf(reply.request), whenClientLeaves(reply));
  }
}
