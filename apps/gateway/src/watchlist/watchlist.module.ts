import { Module } from '@nestjs/common';
import { ResultsModule } from '../results/results.module';
import { StatusModule } from '../status/status.module';
import { WatchlistController } from './watchlist.controller';
import { WatchlistService } from './watchlist.service';
import { WatchSettingsService } from './watch-settings.service';

/** The list of all datasets, and the writes that change how one is watched. */
@Module({
  imports: [StatusModule, ResultsModule],
  controllers: [WatchlistController],
  providers: [WatchlistService, WatchSettingsService],
})
export class WatchlistModule {}
