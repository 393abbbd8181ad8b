import { BackendsModule, BatchTransport, ProcessorController, Stage } from '@epistream/service';
import { Module } from '@nestjs/common';
import { DailyStage } from './daily.stage';

/** Stores the reports in the public topic, and publishes the daily values that they change. */
@Module({
  imports: [BackendsModule],
  controllers: [ProcessorController],
  providers: [BatchTransport, { provide: Stage, useClass: DailyStage }],
})
export class DailyModule {}
