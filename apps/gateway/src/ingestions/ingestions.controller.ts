import { DRY_RUN_OPTIONS, UPLOAD_OPTIONS } from '@epistream/ingestion';
import {
  type Ingestion,
  type Inspection,
  numberOption,
  pickOptions,
  type RawOptions,
  readOptions,
  switchOption,
} from '@epistream/model';
import { definitionOf, SETTINGS, type Settings, uploadOf, WriteGuard } from '@epistream/service';
import {
  Controller,
  Delete,
  Get,
  HttpCode,
  Inject,
  Param,
  Post,
  Put,
  Query,
  Req,
  Res,
  UseGuards,
} from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { whenClientLeaves } from '../http/client-leaves';
import { IngestionsService } from './ingestions.service';

/** A live producer makes more ingestions than one answer can hold. */
const MAX_LISTED = 10_000;

export const LIST_OPTIONS = {
  limit: numberOption('give only the latest so many', { min: 1, max: MAX_LISTED, whole: true }, MAX_LISTED),
  before: numberOption('give only those with a lower number', { min: 1, max: 1e10, whole: true }, undefined),
};

export const POST_OPTIONS = {
  wait: switchOption('answer only when every service has applied the file, or it is refused'),
  ...DRY_RUN_OPTIONS,
  ...UPLOAD_OPTIONS,
};

@Controller('v1')
export class IngestionsController {
  constructor(
    @Inject(IngestionsService) private readonly ingestions: IngestionsService,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get('datasets/:id/ingestions')
  async list(@Param('id') id: string, @Query() options: RawOptions): Promise<{ data: Ingestion[] }> {
    return { data: await this.ingestions.list(id, readOptions(LIST_OPTIONS, pickOptions(LIST_OPTIONS, options))) };
  }

  @Get('datasets/:id/ingestions/:number')
  one(@Param('id') id: string, @Param('number') number: string): Promise<Ingestion> {
    return this.ingestions.one(id, number);
  }

  @Post(['ingestions', 'datasets/:id/ingestions'])
  @UseGuards(WriteGuard)
  async upload(@Res() reply: FastifyReply, @Query() options: RawOptions, @Param('id') id?: string): Promise<void> {
    const { wait, 'dry-run': isDryRun } = readOptions(POST_OPTIONS, options);
    const upload = uploadOf(reply.request, id, pickOptions(UPLOAD_OPTIONS, options));
    if (isDryRun) return void (await reply.status(200).send(await this.ingestions.dryRun(upload)));
    const left = whenClientLeaves(reply);
    const accepted = await this.ingestions.upload(upload);
    reply.header(
      'location',
      `${this.settings.BASE_PATH}/v1/datasets/${accepted.dataset}/ingestions/${accepted.ingestion}`,
    );
    const ingestion = wait ? await this.ingestions.applied(accepted, left) : accepted;
    await reply.status(wait ? 200 : 202).send(ingestion);
  }

  @Post(['inspections', 'datasets/:id/inspections'])
  @UseGuards(WriteGuard)
  @HttpCode(200)
  inspect(@Req() request: FastifyRequest, @Query() options: RawOptions, @Param('id') id?: string): Promise<Inspection> {
    return this.ingestions.inspect(uploadOf(request, id, options));
  }

  @Put('datasets/:id')
  @UseGuards(WriteGuard)
  async define(@Res({ passthrough: true }) reply: FastifyReply, @Param('id') id: string): Promise<Ingestion> {
    return this.ingestions.define(id, await definitionOf(reply.request), whenClientLeaves(reply));
  }

  @Delete('datasets/:id')
  @UseGuards(WriteGuard)
  @HttpCode(204)
  delete(@Param('id') id: string): Promise<void> {
    return this.ingestions.delete(id);
  }
}
