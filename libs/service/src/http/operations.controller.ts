import { Controller, Get, Header, Inject, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { prometheusContentType } from 'prom-client';
import { Metrics } from '../metrics';
import type { Settings } from '../settings';
import { SETTINGS } from '../tokens';
import { Vitals } from '../vitals';
import { readRefusal } from './read-access';

@Controller()
export class OperationsController {
  constructor(
    @Inject(Vitals) private readonly vitals: Vitals,
    @Inject(Metrics) private readonly metrics: Metrics,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get('healthz')
  health(): { status: string } {
    this.vitals.assertAlive();
    return { status: 'alive' };
  }

  @Get('readyz')
  async readiness(): Promise<{ status: string }> {
    await this.vitals.assertReady();
    return { status: 'ready' };
  }

  @Get('metrics')
  @Header('content-type', prometheusContentType)
  @Header('cache-control', 'no-store')
  scrape(@Req() request: FastifyRequest): Promise<string> {
    return readRefusal(request, this.settings) ? this.metrics.withoutData() : this.metrics.registry.metrics();
  }
}
