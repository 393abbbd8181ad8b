import type { DatasetSummary, RawOptions, SystemStatus } from '@epistream/model';
import { holdsData, summarise } from '@epistream/store';
import { describeDataset } from '@epistream/queries';
import { Controller, Get, Inject, Param, Query } from '@nestjs/common';
import { StatusWatcher } from './status-watcher';
import { SystemService } from './system.service';

@Controller('v1')
export class DatasetsController {
  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(SystemService) private readonly system: SystemService,
  ) {}

  @Get('status')
  status(): Promise<SystemStatus> {
    return this.system.status();
  }

  @Get('datasets')
  list(): { data: DatasetSummary[] } {
    return { data: [...this.watcher.overview.statuses.values()].filter(holdsData).map(summarise) };
  }

  @Get('datasets/:id')
  one(@Param('id') id: string, @Query() options: RawOptions): Promise<DatasetSummary> {
    return describeDataset(this.watcher.dataset(id), options);
  }
}
