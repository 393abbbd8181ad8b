import { Module } from '@nestjs/common';
import { StatusModule } from '../status/status.module';
import { EventFeed } from './event-feed';
import { EventsController } from './events.controller';

/** Streams server-sent events. */
@Module({ imports: [StatusModule], controllers: [EventsController], providers: [EventFeed] })
export class EventsModule {}
