import { BackendsModule, BatchTransport, ProcessorController, Stage } from '@epistream/service';
import { Module } from '@nestjs/common';
import { SignalsStage } from './signals.stage';

/** Keeps the default `situation`, `alerts` and `outlook` current, and makes the announcements. */
@Module({
  imports: [BackendsModule],
  controllers: [ProcessorController],
  providers: [BatchTransport, { provide: Stage, useClass: SignalsStage }],
})
export class SignalsModule {}
