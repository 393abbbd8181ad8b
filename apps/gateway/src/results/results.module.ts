import { Module } from '@nestjs/common';
import { StatusModule } from '../status/status.module';
import { HeavyQueries } from './heavy-queries';
import { ResultsController } from './results.controller';
import { ResultsService } from './results.service';

/** Answers the queries of the catalogue. */
@Module({
  imports: [StatusModule],
  controllers: [ResultsController],
  providers: [ResultsService, HeavyQueries],
  exports: [HeavyQueries],
})
export class ResultsModule {}
