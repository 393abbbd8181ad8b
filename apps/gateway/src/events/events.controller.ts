import { Controller, Get, Inject, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { EventFeed } from './event-feed';

@Controller('v1')
export class EventsController {
  constructor(@Inject(EventFeed) private readonly feed: EventFeed) {}

  @Get('events')
  events(@Res() reply: FastifyReply): void {
    this.feed.add(() => reply.hijack().raw);
  }
}
