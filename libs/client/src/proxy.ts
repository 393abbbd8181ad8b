import type { Agent, ClientRequest } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { unescape } from 'node:querystring';
import { InputError } from '@epistream/model';
import type { Environment } from './environment';

const PROXY_LOGIN_NEEDED = 407;
const DEFAULT_PORTS: Readonly<Record<string, string>> = { 'http:': '80', 'https:': '443' };

function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|]$|\.$/g, '');
}

function isLoopback(url: URL): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|::1)$/.test(hostOf(url));
}

function isInRange(host: string, address: string, bits: number): boolean {
  const version = isIP(address);
  if (isIP(host) !== version || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const range = new BlockList();
  range.addSubnet(address, bits, family);
  return range.check(host, family);
}

/** An entry of `NO_PROXY` is `*`, a domain with all below it, an address or a range, and may name a port. */
function exempts(entry: string, url: URL): boolean {
  if (entry === '*') return true;
  const host = hostOf(url);
  const [, address = '', bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (isIP(address)) return isInRange(host, address, Number(bits));
  const [, name = entry, port] = (isIP(entry) ? null : /^\[?(.*?)]?(?::(\d+))?$/.exec(entry)) ?? [];
  if (port !== undefined && port !== (url.port || DEFAULT_PORTS[url.protocol])) return false;
  const domain = name.replace(/^\*?\./, '');
  return host === domain || (!isIP(host) && host.endsWith(`.${domain}`));
}

/**
 * The proxy that `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY` choose for the address. Their lower-case spellings win, as
 * in curl. A proxy on another machine is never asked for this one's loopback addresses.
 */
export function proxyFor(url: URL, environment: Environment = process.env): URL | undefined {
  const read = (name: string): string => (environment[name.toLowerCase()] || environment[name] || '').trim();
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const given = read(name);
  const exemptions = read('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  if (given === '' || exemptions.some((entry) => exempts(entry, url))) return undefined;
  const address = given.includes('://') ? given : `http://${given}`;
  const proxy = /^https?:/i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (isLoopback(url) && !(proxy && isLoopback(proxy))) return undefined;
  // The value may hold a password, so it is not shown.
  if (!proxy) throw new InputError(`${name} must be an http or https URL`);
  // The agents decode the login strictly, and a stray % must stand for itself.
  proxy.username = encodeURIComponent(unescape(proxy.username));
  proxy.password = encodeURIComponent(unescape(proxy.password));
  return proxy;
}

/**
 * Fails the request when the answer is the proxy's own, which would otherwise pass for the origin's. That is known of
 * a tunnel that was not opened, and of a demand for the proxy's password.
 */
export function failOnProxyRefusal(request: ClientRequest, proxy: URL | undefined): void {
  if (!proxy) return;
  const refuse = (status: number | undefined, text = ''): void => {
    const advice = status === PROXY_LOGIN_NEEDED ? ' (check the user name and password in its address)' : '';
    request.emit('error', new Error(`the proxy answered ${`${status} ${text}`.trim()}${advice}`));
  };
  request.on('proxyConnect', ({ statusCode, statusText }: { statusCode: number; statusText: string }) => {
    if (statusCode !== 200) refuse(statusCode, statusText);
  });
  request.prependListener('response', (response) => {
    if (response.statusCode !== PROXY_LOGIN_NEEDED) return;
    refuse(response.statusCode, response.statusMessage);
    response.destroy();
  });
}

/** For one request. Without a proxy it is false, which gives the request a connection of its own. */
export async function agentThrough(proxy: URL | undefined, url: URL, signal?: AbortSignal): Promise<Agent | false> {
  if (!proxy) return false;
  if (url.protocol === 'https:') return new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, { signal });
  return new (await import('http-proxy-agent')).HttpProxyAgent(proxy, { signal });
}
