import { DRY_RUN_OPTIONS, UNDO_OPTIONS } from '@epistream/ingestion';
import {
  type ArchiveSummary,
  type DryRun,
  type Ingestion,
  type Inspection,
  pickOptions,
  type ProcessorName,
  type RawOptions,
  readOptions,
} from '@epistream/model';
import { parseDocument, watchChange } from '@epistream/model/schemas';
import { correctionOf, ingestionNumberOf, definitionOf, jsonOf, uploadOf, WriteGuard } from '@epistream/service';
import { Controller, Delete, Get, HttpCode, Inject, Param, Post, Put, Query, Req, UseGuards } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { IngestorService } from './ingestor.service';

/** For gateways only: their write routes, without the waiting. */
@Controller('v1')
export class IntakeController {
  constructor(@Inject(IngestorService) private readonly ingestor: IngestorService) {}

  @Post(['ingestions', 'datasets/:id/ingestions'])
  @UseGuards(WriteGuard)
  upload(
    @Req() request: FastifyRequest,
    @Query() options: RawOptions,
    @Param('id') id?: string,
  ): Promise<Ingestion | DryRun> {
    const { intake } = this.ingestor;
    const { 'dry-run': isDryRun } = readOptions(DRY_RUN_OPTIONS, pickOptions(DRY_RUN_OPTIONS, options));
    const upload = uploadOf(request, id, { ...options, 'dry-run': undefined });
    return isDryRun ? intake.dryRun(upload) : intake.upload(upload);
  }

  @Post('datasets/:id/ingestions/:number/undo')
  @UseGuards(WriteGuard)
  undo(@Param('id') id: string, @Param('number') number: string, @Query() options: RawOptions): Promise<Ingestion> {
    const { 'whole-file': wholeFile } = readOptions(UNDO_OPTIONS, options);
    return this.ingestor.intake.undo(id, { ingestion: ingestionNumberOf(id, number), wholeFile });
  }

  @Put('datasets/:id/schema')
  @UseGuards(WriteGuard)
  async setSchema(@Req() request: FastifyRequest, @Param('id') id: string): Promise<Ingestion> {
    return this.ingestor.intake.setSchema(id, await correctionOf(request));
  }

  @Put('datasets/:id/places')
  @UseGuards(WriteGuard)
  setPlaces(
    @Req() request: FastifyRequest,
    @Query() options: RawOptions,
    @Param('id') id: string,
  ): Promise<Ingestion | DryRun> {
    return this.ingestor.intake.setPlaces({ ...uploadOf(request, id, options), dataset: id });
  }

  @Post(['imports', 'datasets/:id/imports'])
  @UseGuards(WriteGuard)
  import(
    @Req() request: FastifyRequest,
    @Query() options: RawOptions,
    @Param('id') id?: string,
  ): Promise<ArchiveSummary> {
    return this.ingestor.intake.import(uploadOf(request, id, options));
  }

  @Post(['inspections', 'datasets/:id/inspections'])
  @UseGuards(WriteGuard)
  @HttpCode(200)
  inspect(@Req() request: FastifyRequest, @Query() options: RawOptions, @Param('id') id?: string): Promise<Inspection> {
    return this.ingestor.intake.inspect(uploadOf(request, id, options));
  }

  @Put('datasets/:id')
  @UseGuards(WriteGuard)
  async define(@Req() request: FastifyRequest, @Param('id') id: string): Promise<Ingestion> {
    return this.ingestor.intake.define(id, await definitionOf(request));
  }

  @Delete('datasets/:id')
  @UseGuards(WriteGuard)
  @HttpCode(204)
  delete(@Param('id') id: string): Promise<void> {
    return this.ingestor.intake.delete(id);
  }

  @Post('datasets/:id/watch')
  @UseGuards(WriteGuard)
  @HttpCode(204)
  async watch(@Req() request: FastifyRequest, @Param('id') id: string): Promise<void> {
    await this.ingestor.intake.watch(id, parseDocument('the change', watchChange, await jsonOf(request)));
  }

  @Get('stall')
  async stall(): Promise<{ cause?: string | undefined }> {
    return { cause: await this.ingestor.stall() };
  }

  @Get('lag')
  lag(): Promise<Record<ProcessorName, number>> {
    return this.ingestor.intake.lag();
  }
}
