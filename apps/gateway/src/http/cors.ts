import { NEXT_HEADER, NOTES_HEADER } from '@epistream/model';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyRequest } from 'fastify';

const READS = ['GET', 'HEAD'];
const EXPOSED_HEADERS = [
  'etag',
  'retry-after',
  'content-disposition',
  'epistream-ingestion',
  'epistream-complete',
  'epistream-received-through',
  'epistream-generated',
  NEXT_HEADER,
  NOTES_HEADER,
];

/** Lets pages on those origins read from the gateway. They can never write, even with the token. */
export function allowReadsFrom(adapter: FastifyAdapter, origins: readonly string[]): void {
  if (origins.length === 0) return;
  const origin = origins.includes('*') ? '*' : [...origins];
  adapter.enableCors({
    delegator: ({ method, headers }: FastifyRequest) => {
      const wanted = method === 'OPTIONS' ? (headers['access-control-request-method'] ?? method) : method;
      return Promise.resolve({
        origin: READS.includes(wanted) && origin,
        methods: READS,
        exposedHeaders: EXPOSED_HEADERS,
      });
    },
  });
}
