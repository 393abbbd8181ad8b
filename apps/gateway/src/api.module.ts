import { guardReads, SETTINGS, type Settings } from '@epistream/service';
import { Inject, Module } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import { ArchivesModule } from './archives/archives.module';
import { DatasetsModule } from './datasets/datasets.module';
import { EventsModule } from './events/events.module';
import { allowReadsFrom } from './http/cors';
import { limitRate } from './http/rate-limit';
import { SessionController } from './http/session.controller';
import { IngestionsModule } from './ingestions/ingestions.module';
import { PagesModule } from './pages/pages.module';
import { ResultsModule } from './results/results.module';
import { StatusModule } from './status/status.module';
import { WatchlistModule } from './watchlist/watchlist.module';

/** The public HTTP API and the dashboard. Each runtime gives it a `STORE`, an `INTAKE`, `READ_LAG` and `RUNTIME`. */
@Module({
  imports: [
    StatusModule,
    DatasetsModule,
    ArchivesModule,
    IngestionsModule,
    WatchlistModule,
    ResultsModule,
    EventsModule,
    PagesModule,
  ],
  controllers: [SessionController],
  exports: [StatusModule],
})
export class ApiModule {
  constructor(
    @Inject(HttpAdapterHost) { httpAdapter }: HttpAdapterHost<FastifyAdapter>,
    @Inject(SETTINGS) settings: Settings,
  ) {
    allowReadsFrom(httpAdapter, settings.CORS_ORIGINS);
    limitRate(httpAdapter.getInstance<FastifyInstance>(), settings.RATE_LIMIT);
    // After the limit, which then holds for guesses at a token too.
    guardReads(httpAdapter.getInstance<FastifyInstance>(), settings);
  }
}
