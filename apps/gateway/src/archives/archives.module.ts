import { Module } from '@nestjs/common';
import { StatusModule } from '../status/status.module';
import { ArchivesController } from './archives.controller';

/** Carries a dataset with its whole history out of this deployment, or into it. */
@Module({ imports: [StatusModule], controllers: [ArchivesController] })
export class ArchivesModule {}
