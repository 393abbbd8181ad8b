import { json } from 'node:stream/consumers';
import { requestOnce } from '@epistream/client';
import { messageOf } from '@epistream/model';
import { z } from 'zod';

/** A client of an OAuth 2 server that grants tokens for client credentials (RFC 6749, section 4.4). */
export interface OAuthClient {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly scope?: string | undefined;
}

const TIMEOUT_MS = 8000;
/** A token is used for this share of its life, so that it does not run out on its way to the broker. */
const USED_SHARE = 0.5;
const MAX_REFUSAL_LENGTH = 500;

const grant = z.object({ access_token: z.string(), expires_in: z.coerce.number().catch(0) });
/** RFC 6749, section 5.2. */
const refusal = z.object({ error: z.string().optional(), error_description: z.string().optional() });

async function requestToken({ tokenUrl, clientId, clientSecret, scope }: OAuthClient): Promise<z.infer<typeof grant>> {
  const credentials = Buffer.from([clientId, clientSecret].map(encodeURIComponent).join(':')).toString('base64');
  // A redirect is not followed, since the secret would go with it.
  const response = await requestOnce(new URL(tokenUrl), {
    headers: { authorization: `Basic ${credentials}`, 'content-type': 'application/x-www-form-urlencoded' },
    body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }).toString(),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const body = await json(response).catch(() => undefined);
  const granted = grant.safeParse(body);
  if (response.statusCode === 200 && granted.success) return granted.data;
  const { error, error_description: description } = refusal.safeParse(body).data ?? {};
  // The words go into logs and probes, and a server may quote what it was sent.
  const words = [error, description].filter(Boolean).join(': ').replaceAll(clientSecret, '***').replace(/\s+/g, ' ');
  throw new Error(`it answered ${response.statusCode} with ${words.slice(0, MAX_REFUSAL_LENGTH) || 'no token'}`);
}

/** Gives a token that is still good. Every connection asks for one, and they share it. */
export function tokenSource(client: OAuthClient): () => Promise<string> {
  let token: Promise<string> | undefined;
  let usedUntil = 0;
  return () => {
    if (token && Date.now() < usedUntil) return token;
    usedUntil = Infinity;
    return (token = requestToken(client).then(
      ({ access_token: value, expires_in: seconds }) => {
        usedUntil = Date.now() + USED_SHARE * 1000 * seconds;
        return value;
      },
      (error: Error) => {
        usedUntil = 0;
        throw new Error(`EPISTREAM_KAFKA_OAUTH_URL gave no token: ${messageOf(error.cause ?? error)}`);
      },
    ));
  };
}
