import { BackendsModule } from '@epistream/service';
import { Module } from '@nestjs/common';
import { IngestorService } from './ingestor.service';
import { IntakeController } from './intake.controller';

/** Takes files from the gateways and from the schedule, and publishes what differs from the store. */
@Module({ imports: [BackendsModule], controllers: [IntakeController], providers: [IngestorService] })
export class IngestorModule {}
