import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, createBrotliCompress, createGzip } from 'node:zlib';
import { getOrCreate } from '@epistream/model';
import type { FastifyReply } from 'fastify';
import Negotiator from 'negotiator';

export type Headers = Readonly<Record<string, string | number>>;

/** Below this, compression saves less than it costs. */
const LEAST_COMPRESSED_BYTES = 512;

const COMPRESSORS = {
  br: () => createBrotliCompress({ params: { [constants.BROTLI_PARAM_QUALITY]: 4 } }),
  gzip: () => createGzip({ level: 2 }),
};
type Encoding = keyof typeof COMPRESSORS;

function encodingFor({ request }: FastifyReply): Encoding | undefined {
  // Browsers list gzip first without meaning to prefer it, so among equals the order here decides.
  const offers = Object.keys(COMPRESSORS);
  // @ts-expect-error The published types lack this option.
  return new Negotiator(request).encoding(offers, { preferred: offers }) as Encoding | undefined;
}

/** Weak, since one tag stands for every compressed form. */
export function etagOf(content: Buffer | string): string {
  return `W/"${createHash('sha256').update(content).digest('base64url').slice(0, 27)}"`;
}

/** Answers 304 and gives true when the client has this version already. */
export function sendIfUnmodified(reply: FastifyReply, headers: Headers & { readonly etag: string }): boolean {
  const held = reply.request.headers['if-none-match'];
  if (held === undefined || (held !== '*' && !held.includes(headers.etag.replace('W/', '')))) return false;
  void reply.status(304).headers(headers).send();
  return true;
}

/** A whole body, with each compressed form made once. */
export class Representation {
  private readonly compressed = new Map<Encoding, Promise<Buffer>>();

  constructor(
    readonly headers: Headers & { readonly etag: string },
    readonly body: Buffer,
  ) {}

  async send(reply: FastifyReply): Promise<void> {
    if (sendIfUnmodified(reply, this.headers)) return;
    const encoding = this.body.length < LEAST_COMPRESSED_BYTES ? undefined : encodingFor(reply);
    if (!encoding) return void reply.headers(this.headers).send(this.body);
    const body = await getOrCreate(this.compressed, encoding, () => buffer(COMPRESSORS[encoding]().end(this.body)));
    void reply.headers(this.headers).header('content-encoding', encoding).send(body);
  }
}

/** A failure on the way breaks the connection, so that a client cannot take part of the body for the whole. */
export function sendStream(reply: FastifyReply, headers: Headers, pieces: AsyncIterable<Uint8Array | string>): void {
  const encoding = encodingFor(reply);
  const plain = Readable.from(pieces, { objectMode: false });
  if (encoding) reply.header('content-encoding', encoding);
  void reply.headers(headers).send(encoding ? plain.compose(COMPRESSORS[encoding]()) : plain);
}
