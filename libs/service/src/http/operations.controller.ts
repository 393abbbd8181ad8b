import { Controller, Get, Header, Inject } from '@nestjs/common';
import { prometheusContentType } from 'prom-client';
import { Metrics } from '../metrics';
import { Vitals } from '../vitals';

@Controller()
export class OperationsController {
  constructor(
    @Inject(Vitals) private readonly vitals: Vitals,
    @Inject(Metrics) private readonly metrics: Metrics,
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
  scrape(): Promise<string> {
    return this.metrics.registry.metrics();
  }
}
