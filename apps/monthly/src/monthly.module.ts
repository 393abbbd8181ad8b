import { BackendsModule, BatchTransport, followerStage, ProcessorController } from '@epistream/service';
import { Module } from '@nestjs/common';

/** Keeps the default `monthly-means` and `clusters` current, from the daily processor's changes. */
@Module({
  imports: [BackendsModule],
  controllers: [ProcessorController],
  providers: [BatchTransport, followerStage('monthly')],
})
export class MonthlyModule {}
