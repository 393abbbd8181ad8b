import type { DatasetSummary, RawOptions } from '@epistream/model';
import { holdsData, summarise } from '@epistream/store';
import { describeDataset } from '@epistream/queries';
import { Controller, Get, Inject, Param, Query } from '@nestjs/common';
import { StatusWatcher } from '../status/status-watcher';

@Controller('v1')
export class DatasetsController {
  constructor(@Inject(StatusWatcher) private readonly watcher: StatusWatcher) {}

  @Get('datasets')
  list(): { data: DatasetSummary[] } {
    return { data: [...this.watcher.overview.statuses.values()].filter(holdsData).map(summarise) };
  }

  @Get('datasets/:id')
  one(@Param('id') id: string, @Query() options: RawOptions): Promise<DatasetSummary> {
    return describeDataset(this.watcher.dataset(id), options);
  }
}
