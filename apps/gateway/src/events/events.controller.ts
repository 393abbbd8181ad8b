import type { Announcement } from '@epistream/model';
import { alertsOutbox, readOutbox } from '@epistream/store';
import { Controller, Get, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { StatusWatcher } from '../status/status-watcher';
import { EventFeed } from './event-feed';

@Controller('v1')
export class EventsController {
  constructor(
    @Inject(EventFeed) private readonly feed: EventFeed,
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
  ) {}

  @Get('events')
  events(@Res() reply: FastifyReply): void {
    this.feed.add(() => reply.hijack().raw);
  }

  /** For a client that was not listening. */
  @Get('datasets/:id/announcements')
  async announcements(@Param('id') id: string): Promise<{ data: Announcement[] }> {
    const { daily, applied } = this.watcher.dataset(id);
    const outbox = applied.signals.ingestion > 0 ? await readOutbox(daily.store, alertsOutbox(id), 0) : [];
    return { data: outbox.flatMap(({ announcements }) => announcements) };
  }
}
