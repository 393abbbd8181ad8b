import { Module } from '@nestjs/common';
import { StatusModule } from '../status/status.module';
import { IngestionsController } from './ingestions.controller';
import { IngestionsService } from './ingestions.service';

/** Hands writes to the ingestor, and tells how far each has come. */
@Module({ imports: [StatusModule], controllers: [IngestionsController], providers: [IngestionsService] })
export class IngestionsModule {}
