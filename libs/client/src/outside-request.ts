// Requests to other people's servers. `fetch` is not used: on Node 20 and 22 it takes some cut-off bodies for whole
// ones, and it knows of no proxy.
import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { unescape } from 'node:querystring';
import { messageOf } from '@epistream/model';
import { agentThrough, failOnProxyRefusal, proxyFor } from './proxy';
import { retryingWhenAsked } from './retry-after';

export interface OutsideRequest {
  readonly headers: Readonly<Record<string, string>>;
  /** With one, the method is POST. */
  readonly body?: string;
  readonly signal: AbortSignal;
  /** Called as each request leaves, and as each answer begins. */
  readonly onActivity?: (event: 'sent' | 'answered') => void;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const BUSY = [429, 503];
const MAX_REDIRECTS = 20;

function loginOf({ username, password }: URL): Record<string, string> {
  // Unlike decodeURIComponent, this lets a stray % stand for itself.
  const login = unescape(`${username}:${password}`);
  return login === ':' ? {} : { authorization: `Basic ${Buffer.from(login).toString('base64')}` };
}

/** The first answer, even if it is a redirect. The caller must read or destroy the body. */
export async function requestOnce(
  address: URL,
  { headers, body, signal, onActivity }: OutsideRequest,
): Promise<IncomingMessage> {
  const url = new URL(address);
  url.username = url.password = '';
  const proxy = proxyFor(url);
  const agent = await agentThrough(proxy, url, signal);
  const open = url.protocol === 'https:' ? httpsRequest : httpRequest;
  const options = { method: body === undefined ? 'GET' : 'POST', headers: { 'user-agent': 'epistream', ...headers } };
  onActivity?.('sent');
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const sent = open(url, { ...options, agent, signal }, resolve);
    failOnProxyRefusal(sent, proxy);
    sent
      .on('error', (error) => reject(proxy ? new Error(`${messageOf(error)}, by way of ${proxy.origin}`) : error))
      .end(body);
  });
  onActivity?.('answered');
  return response;
}

/**
 * The answer, whatever its status, after redirects and short waits that the server asks for. A user name and password
 * in the address go to its origin alone. A body is sent again after any redirect, since turning the request into a
 * GET would lose it unnoticed. The caller must read or destroy the body.
 */
export async function request(address: string, wanted: OutsideRequest): Promise<IncomingMessage> {
  const first = new URL(address);
  for (let url = first, redirects = 0; ; redirects++) {
    const headers = { ...wanted.headers, ...(url.origin === first.origin && loginOf(first)) };
    const response = await retryingWhenAsked(() => requestOnce(url, { ...wanted, headers }), BUSY, wanted.signal);
    const { location } = response.headers;
    if (!REDIRECTS.includes(response.statusCode!) || location === undefined) return response;
    response.destroy();
    if (redirects === MAX_REDIRECTS) throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
    if (!URL.canParse(location, url.href) || !/^https?:$/.test((url = new URL(location, url)).protocol)) {
      throw new Error('it redirects to something other than an http or https URL');
    }
    if (wanted.body !== undefined && url.protocol === 'http:' && first.protocol === 'https:') {
      throw new Error('it redirects from https to http, where the body would not be private');
    }
  }
}
