import { BackendsModule, BatchTransport, followerStage, ProcessorController } from '@epistream/service';
import { Module } from '@nestjs/common';

/** Keeps the default `weekly-stats` current, from the daily processor's changes. */
@Module({
  imports: [BackendsModule],
  controllers: [ProcessorController],
  providers: [BatchTransport, followerStage('weekly')],
})
export class WeeklyModule {}
