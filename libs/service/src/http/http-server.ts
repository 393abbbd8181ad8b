import 'reflect-metadata';
import { InputError, LIMITS, messageOf } from '@epistream/model';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Metrics } from '../metrics';
import type { ServiceContext } from '../service';
import { type ApplicationModule, ServiceModule } from '../service.module';
import { ProblemFilter } from './problem.filter';

/** How long the requests in hand get to finish when the service stops. */
const DRAIN_MS = 10_000;
const REQUEST_TIMEOUT_MS = 60 * 60_000;

/** Some proxies remove the base path and some pass it on, and probes come without it. */
function withoutBasePath(url: string, basePath: string): string {
  const rest = url.slice(basePath.length);
  if (!url.startsWith(basePath) || !/^($|[/?])/.test(rest)) return url;
  return rest.startsWith('/') ? rest : `/${rest}`;
}

/** The module as a Nest application on Fastify, which does not listen yet. */
export async function createServer(
  module: ApplicationModule,
  context: ServiceContext,
): Promise<NestFastifyApplication> {
  const { BASE_PATH, TRUST_PROXY } = context.settings;
  const problems = new ProblemFilter(context.logger);
  const adapter = new FastifyAdapter({
    trustProxy: TRUST_PROXY.length > 0 && TRUST_PROXY,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    ...(BASE_PATH && { rewriteUrl: ({ url = '/' }) => withoutBasePath(url, BASE_PATH) }),
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: LIMITS.optionLength },
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => problems.send(error, reply),
  });
  const options = { logger: false, bodyParser: false, abortOnError: false } as const;
  const app = await NestFactory.create<NestFastifyApplication>(ServiceModule.around(module, context), adapter, options);
  app.useGlobalFilters(problems);

  const fastify = adapter.getInstance<FastifyInstance>();
  // Bodies are streamed by whoever takes them, whatever their type.
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (_request, _payload, done) => done(null));
  const { requests } = app.get(Metrics);
  fastify.addHook('onResponse', ({ routeOptions }, { statusCode: status, elapsedTime }, done) => {
    requests.observe({ route: routeOptions.url ?? 'unknown', status }, elapsedTime / 1000);
    done();
  });
  return app;
}

export async function listen(app: NestFastifyApplication, { settings: { HOST, PORT } }: ServiceContext): Promise<void> {
  await app.listen(PORT, HOST).catch((error: unknown) => {
    const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = taken ? 'the port is in use; choose another with --port or EPISTREAM_PORT' : messageOf(error);
    throw new InputError(`cannot listen on ${HOST}:${PORT}: ${cause}`);
  });
}

/** Lets the requests in hand end, but waits neither for idle connections nor for ever. */
export async function close(app: NestFastifyApplication): Promise<void> {
  const server = app.getHttpServer();
  const idle = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await app.close();
  clearInterval(idle);
  clearTimeout(deadline);
}
