import { parseDefinition, type Upload } from '@epistream/ingestion';
import { InputError, type Metric, type RawOptions, TooLargeError } from '@epistream/model';
import type { FastifyRequest } from 'fastify';

const MOST_DEFINITION_BYTES = 128 * 1024;

/** Giving up on it leaves the connection open for the answer. */
function bodyOf({ raw }: FastifyRequest): AsyncIterable<Buffer> {
  return { [Symbol.asyncIterator]: () => raw.iterator({ destroyOnReturn: false }) as AsyncIterator<Buffer> };
}

export function uploadOf(request: FastifyRequest, dataset: string | undefined, options: RawOptions): Upload {
  if (request.headers['content-type']?.startsWith('multipart/')) {
    throw new InputError('send the file itself as the body, not a form: with curl, --data-binary @FILE');
  }
  return { dataset, options, body: bodyOf(request), bytes: Number(request.headers['content-length'] ?? 0) };
}

export async function definitionOf(request: FastifyRequest): Promise<Metric[]> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of bodyOf(request)) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > MOST_DEFINITION_BYTES) throw new TooLargeError(`a definition may have ${MOST_DEFINITION_BYTES} bytes`);
  }
  return parseDefinition(Buffer.concat(chunks).toString());
}
