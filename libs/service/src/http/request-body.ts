import { parseCorrection, parseDefinition, type Upload } from '@epistream/ingestion';
import {
  FileError,
  InputError,
  type Declaration,
  messageOf,
  NotFoundError,
  type RawOptions,
  type Schema,
  TooLargeError,
} from '@epistream/model';
import type { FastifyRequest } from 'fastify';

const MAX_DOCUMENT_BYTES = 512 * 1024;
const CURL_DEFAULT_TYPE = 'application/x-www-form-urlencoded';

/** The request's body. A reader that gives up on it leaves the connection open for the answer. */
function bodyOf({ raw }: FastifyRequest): AsyncIterable<Buffer> {
  return { [Symbol.asyncIterator]: () => raw.iterator({ destroyOnReturn: false }) as AsyncIterator<Buffer> };
}

function startsAsJson(chunk: Buffer): boolean {
  return /^\s*[[{]/.test(chunk.toString('utf8', 0, 16));
}

/**
 * `curl -d` drops every line break and zero byte, and no table or archive is without all three, unless it is JSON. The last chunk is held
 * back until one has been seen, so that whoever takes the body never gets the whole of such a file.
 */
async function* unlessStripped(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let isIntact = false;
  let held: Buffer | undefined;
  for await (const chunk of body) {
    if (held) yield held;
    isIntact ||=
      (held === undefined && startsAsJson(chunk)) || chunk.includes('\n') || chunk.includes('\r') || chunk.includes(0);
    held = isIntact ? undefined : chunk;
    if (isIntact) yield chunk;
  }
  if (held) throw new FileError('the file has no line break, as when curl -d removes them: use --data-binary @FILE');
}

export function uploadOf(request: FastifyRequest, dataset: string | undefined, options: RawOptions): Upload {
  const { 'content-type': type = '', 'content-length': bytes = 0 } = request.headers;
  if (type.startsWith('multipart/')) {
    throw new InputError('send the file itself as the body, not a form: with curl, --data-binary @FILE');
  }
  const body = type === CURL_DEFAULT_TYPE ? unlessStripped(bodyOf(request)) : bodyOf(request);
  return { dataset, options, body, bytes: Number(bytes) };
}

/** The body of a request that brings a short document, and not a file. */
export async function documentOf(request: FastifyRequest): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of bodyOf(request)) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > MAX_DOCUMENT_BYTES) throw new TooLargeError(`a document may have ${MAX_DOCUMENT_BYTES} bytes`);
  }
  return Buffer.concat(chunks).toString();
}

export async function jsonOf(request: FastifyRequest): Promise<unknown> {
  const text = await documentOf(request);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`the body is not JSON: ${messageOf(error)}`);
  }
}

export async function definitionOf(request: FastifyRequest): Promise<Declaration> {
  return parseDefinition(await documentOf(request));
}

export async function correctionOf(request: FastifyRequest): Promise<Schema> {
  return parseCorrection(await documentOf(request));
}

/** The number in a route's path. The word `last` gives undefined. */
export function ingestionNumberOf(dataset: string, text: string): number | undefined {
  if (text === 'last') return undefined;
  if (/^[1-9]\d{0,9}$/.test(text)) return Number(text);
  throw new NotFoundError(`dataset ${dataset} has no ingestion ${JSON.stringify(text)}`);
}
