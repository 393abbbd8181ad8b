import { unescape } from 'node:querystring';

/** `fetch` refuses a URL that holds a user name, so that and the password go in a header. */
export function withoutCredentials(address: string): { url: URL; headers: Record<string, string> } {
  const url = new URL(address);
  // Unlike decodeURIComponent, this lets a stray % stand for itself.
  const login = unescape(`${url.username}:${url.password}`);
  url.username = url.password = '';
  return { url, headers: login === ':' ? {} : { authorization: `Basic ${Buffer.from(login).toString('base64')}` } };
}
