import { type Announcement, compareText, type WatchAnnouncement } from '@epistream/model';
import { alertsOutbox, readOutbox, watchOutbox } from '@epistream/store';
import { Controller, Get, Inject, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { StatusWatcher } from '../status/status-watcher';
import { EventFeed } from './event-feed';

/** Of each outbox, and then of all. */
const LATEST_ENTRIES = 10;
const LATEST_ANNOUNCEMENTS = 100;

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

  /** The latest that were made of any dataset, on the released channels and the named ones alike, the newest first. */
  @Get('announcements')
  async latest(): Promise<{ data: (Announcement | WatchAnnouncement)[] }> {
    const statuses = [...this.watcher.overview.statuses.values()].filter(
      ({ applied }) => applied.signals.ingestion > 0,
    );
    const entries = await Promise.all(
      statuses.flatMap(({ id, daily }) =>
        [alertsOutbox(id), watchOutbox(id)].map((outbox) =>
          readOutbox<Announcement | WatchAnnouncement>(daily.store, outbox, 0, LATEST_ENTRIES),
        ),
      ),
    );
    const all = entries.flat().flatMap(({ announcements }) => announcements);
    return { data: all.sort((a, b) => compareText(b.announcedAt, a.announcedAt)).slice(0, LATEST_ANNOUNCEMENTS) };
  }

  /** For a client that was not listening. */
  @Get('datasets/:id/announcements')
  async announcements(@Param('id') id: string): Promise<{ data: Announcement[] }> {
    const { daily, applied } = this.watcher.dataset(id);
    const outbox = applied.signals.ingestion > 0 ? await readOutbox(daily.store, alertsOutbox(id), 0) : [];
    return { data: outbox.flatMap(({ announcements }) => announcements) };
  }
}
