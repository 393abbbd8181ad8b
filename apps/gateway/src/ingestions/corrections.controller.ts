import { UNDO_OPTIONS } from '@epistream/ingestion';
import {
  type AppliedPlaces,
  type Ingestion,
  type RawOptions,
  readOptions,
  type Schema,
  switchOption,
  type TriedPlaces,
} from '@epistream/model';
import { correctionOf, ingestionNumberOf, uploadOf, WriteGuard } from '@epistream/service';
import { Controller, Get, Inject, Param, Post, Put, Query, Res, UseGuards } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { whenClientLeaves } from '../http/client-leaves';
import { CorrectionsService } from './corrections.service';

export const UNDO_POST_OPTIONS = {
  wait: switchOption('answer only when every service has applied it, as it does unless this is false'),
  ...UNDO_OPTIONS,
};

/** The ways to put a dataset right without deleting it. Each is an ingestion, and answers once that is applied. */
@Controller('v1/datasets/:id')
export class CorrectionsController {
  constructor(@Inject(CorrectionsService) private readonly corrections: CorrectionsService) {}

  @Post('ingestions/:number/undo')
  @UseGuards(WriteGuard)
  async undo(
    @Res() reply: FastifyReply,
    @Param('id') id: string,
    @Param('number') number: string,
    @Query() options: RawOptions,
  ): Promise<void> {
    const { wait, 'whole-file': wholeFile } = readOptions(UNDO_POST_OPTIONS, { wait: true, ...options });
    const request = { ingestion: ingestionNumberOf(id, number), wholeFile };
    const undo = await this.corrections.undo(id, request, wait ? whenClientLeaves(reply) : undefined);
    await reply.status(wait ? 200 : 202).send(undo);
  }

  @Get('schema')
  schema(@Param('id') id: string, @Query() options: RawOptions): Promise<Schema> {
    return this.corrections.schema(id, options);
  }

  @Put('schema')
  @UseGuards(WriteGuard)
  async setSchema(@Res({ passthrough: true }) reply: FastifyReply, @Param('id') id: string): Promise<Ingestion> {
    return this.corrections.setSchema(id, await correctionOf(reply.request), whenClientLeaves(reply));
  }

  @Put('places')
  @UseGuards(WriteGuard)
  setPlaces(
    @Res({ passthrough: true }) reply: FastifyReply,
    @Param('id') id: string,
    // It always waits, since the answer has to say what matched.
    @Query() { wait, ...options }: RawOptions,
  ): Promise<AppliedPlaces | TriedPlaces> {
    return this.corrections.setPlaces(id, uploadOf(reply.request, id, options), whenClientLeaves(reply));
  }
}
