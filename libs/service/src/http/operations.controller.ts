import { UnavailableError } from '@epistream/model';
import { Controller, Get, Header, Inject } from '@nestjs/common';
import { prometheusContentType } from 'prom-client';
import { Metrics } from '../metrics';
import type { Vitals } from '../service';

export const VITALS = Symbol('vitals');

/** Far longer than any one step, so that only a loop that is truly stuck gets its process restarted. */
const STUCK_AFTER_MS = 5 * 60_000;

@Controller()
export class OperationsController {
  constructor(
    @Inject(VITALS) private readonly vitals: Vitals,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {}

  @Get('healthz')
  health(): { status: string } {
    const silenceMs = Date.now() - this.vitals.lastTickAt();
    if (silenceMs < STUCK_AFTER_MS) return { status: 'alive' };
    throw new UnavailableError(`the main loop has been stuck for ${Math.round(silenceMs / 1000)} s`);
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
