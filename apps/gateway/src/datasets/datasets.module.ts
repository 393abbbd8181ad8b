import { Module } from '@nestjs/common';
import { StatusModule } from '../status/status.module';
import { DatasetsController } from './datasets.controller';

/** Lists and describes the datasets. */
@Module({ imports: [StatusModule], controllers: [DatasetsController] })
export class DatasetsModule {}
