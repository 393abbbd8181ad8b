import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { InputError, LIMITS, messageOf } from '@epistream/model';
import { type DynamicModule, Module, type ModuleMetadata } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Metrics } from '../metrics';
import type { ServiceContext, Vitals } from '../service';
import { OperationsController, VITALS } from './operations.controller';
import { ProblemFilter } from './problem.filter';
import { SETTINGS } from './write.guard';

/** For requests in hand when the service stops. */
const DRAIN_MS = 10_000;
const REQUEST_TIMEOUT_MS = 60 * 60_000;

export interface HttpParts extends Pick<ModuleMetadata, 'controllers' | 'providers'> {
  readonly vitals: Vitals;
  readonly metrics: Metrics;
  readonly configure?: (fastify: FastifyInstance) => void;
}

@Module({})
class ServiceModule {}

function moduleOf({ settings }: ServiceContext, parts: HttpParts): DynamicModule {
  return {
    module: ServiceModule,
    controllers: [OperationsController, ...(parts.controllers ?? [])],
    providers: [
      { provide: SETTINGS, useValue: settings },
      { provide: VITALS, useValue: parts.vitals },
      { provide: Metrics, useValue: parts.metrics },
      ...(parts.providers ?? []),
    ],
  };
}

/** A service's Nest application: its own controllers, with /healthz, /readyz and /metrics. */
export class HttpServer {
  private constructor(readonly app: NestFastifyApplication) {}

  static async listen(context: ServiceContext, parts: HttpParts): Promise<HttpServer> {
    const { HOST, PORT, TRUST_PROXY } = context.settings;
    const problems = new ProblemFilter(context.logger);
    const adapter = new FastifyAdapter({
      trustProxy: TRUST_PROXY.length > 0 && TRUST_PROXY,
      requestTimeout: REQUEST_TIMEOUT_MS,
      return503OnClosing: false,
      routerOptions: { ignoreTrailingSlash: true, maxParamLength: LIMITS.optionLength },
      frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => problems.send(error, reply),
    });
    const options = { logger: false, bodyParser: false, abortOnError: false } as const;
    const app = await NestFactory.create<NestFastifyApplication>(moduleOf(context, parts), adapter, options);
    app.useGlobalFilters(problems);

    const fastify = adapter.getInstance<FastifyInstance>();
    // Bodies are streamed by whoever takes them, whatever their type.
    fastify.removeAllContentTypeParsers();
    fastify.addContentTypeParser('*', (_request, _payload, done) => done(null));
    fastify.addHook('onResponse', ({ routeOptions }, { statusCode: status, elapsedTime }, done) => {
      parts.metrics.requests.observe({ route: routeOptions.url ?? 'unknown', status }, elapsedTime / 1000);
      done();
    });
    parts.configure?.(fastify);

    await app.listen(PORT, HOST).catch((error: unknown) => {
      const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
      const cause = taken ? 'the port is in use; choose another with --port or EPISTREAM_PORT' : messageOf(error);
      throw new InputError(`cannot listen on ${HOST}:${PORT}: ${cause}`);
    });
    return new HttpServer(app);
  }

  get url(): string {
    const { address, port } = this.app.getHttpServer().address() as AddressInfo;
    const host = address === '0.0.0.0' || address === '::' ? '127.0.0.1' : address;
    return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
  }

  async close(): Promise<void> {
    const server = this.app.getHttpServer();
    const idle = setInterval(() => server.closeIdleConnections(), 50);
    const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    await this.app.close();
    clearInterval(idle);
    clearTimeout(deadline);
  }
}
