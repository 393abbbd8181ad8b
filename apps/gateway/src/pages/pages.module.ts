import { Module } from '@nestjs/common';
import { Assets } from './assets';
import { PagesController } from './pages.controller';

/** Serves the dashboard, the API page and the OpenAPI document. */
@Module({ controllers: [PagesController], providers: [Assets] })
export class PagesModule {}
