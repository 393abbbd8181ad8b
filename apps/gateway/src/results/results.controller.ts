import { Controller, Get, Inject, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { ResultsService } from './results.service';

@Controller('v1')
export class ResultsController {
  constructor(@Inject(ResultsService) private readonly results: ResultsService) {}

  @Get('datasets/:id/:query')
  result(@Res() reply: FastifyReply): Promise<void> {
    const { id, query } = reply.request.params as { id: string; query: string };
    return this.results.send(reply, id, query);
  }
}
