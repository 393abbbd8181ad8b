import { get, type IncomingMessage } from 'node:http';

export const ACCEPT_GZIP = { 'accept-encoding': 'gzip' };

/** The body as it was sent. Anything but a compressed success is an error. */
export async function getCompressed(url: string): Promise<Buffer> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, { headers: ACCEPT_GZIP }, resolve).on('error', reject);
  });
  const body = Buffer.concat((await response.toArray()) as Buffer[]);
  if (response.statusCode === 200 && response.headers['content-encoding'] === 'gzip') return body;
  throw new Error(`${url} answered ${response.statusCode}: ${body.toString('utf8', 0, 300)}`);
}
