import { Module } from '@nestjs/common';
import { StatusModule } from '../status/status.module';
import { CorrectionsController } from './corrections.controller';
import { CorrectionsService } from './corrections.service';
import { IngestionsController } from './ingestions.controller';
import { IngestionsService } from './ingestions.service';

/** Hands writes to the ingestor, and tells how far each has come. */
@Module({
  imports: [StatusModule],
  controllers: [IngestionsController, CorrectionsController],
  providers: [IngestionsService, CorrectionsService],
})
export class IngestionsModule {}
