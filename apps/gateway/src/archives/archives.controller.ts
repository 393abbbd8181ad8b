import type { Intake } from '@epistream/ingestion';
import { ARCHIVE_MEDIA_TYPE, writeArchive } from '@epistream/ingestion/archive';
import { type ArchiveSummary, type RawOptions, readOptions, UnavailableError } from '@epistream/model';
import { INTAKE, uploadOf, WriteGuard } from '@epistream/service';
import { Controller, Get, HttpCode, Inject, Param, Post, Query, Req, Res, UseGuards } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { StatusWatcher } from '../status/status-watcher';

/** Each reads a whole dataset, and may hold some tens of megabytes. */
const MAX_EXPORTS = 2;
/** Frees the place of a client that has stopped reading. */
const EXPORT_IDLE_MS = 120_000;

@Controller('v1')
export class ArchivesController {
  private exports = 0;

  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(INTAKE) private readonly intake: Intake,
  ) {}

  @Get('datasets/:id/archive')
  async export(@Res() reply: FastifyReply, @Param('id') id: string, @Query() options: RawOptions): Promise<void> {
    readOptions({}, options);
    // A backup must hold whatever another gateway has already called applied.
    await this.watcher.refresh();
    const status = this.watcher.dataset(id);
    if (status.applied.daily.ingestion === 0) throw new UnavailableError(`dataset ${id} has no finished ingestion yet`);
    if (this.exports >= MAX_EXPORTS) throw new UnavailableError(`${MAX_EXPORTS} archives are being sent already`);
    if (reply.raw.closed) return;
    this.exports++;
    reply.raw.once('close', () => this.exports--).setTimeout(EXPORT_IDLE_MS);
    void reply
      .type(ARCHIVE_MEDIA_TYPE)
      .headers({ 'cache-control': 'no-store', 'content-disposition': `attachment; filename="${id}.epistream.gz"` })
      .send(writeArchive(status));
  }

  /** Once this answers, the dataset shows here, and is not `complete` until all of the archive is applied. */
  @Post(['imports', 'datasets/:id/imports'])
  @UseGuards(WriteGuard)
  @HttpCode(202)
  async import(
    @Req() request: FastifyRequest,
    @Query() options: RawOptions,
    @Param('id') id?: string,
  ): Promise<ArchiveSummary> {
    const accepted = await this.intake.import(uploadOf(request, id, options));
    await this.watcher.refresh().catch(() => undefined);
    return accepted;
  }
}
