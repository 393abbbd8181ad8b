import { GatewayClient, readVariable } from '@epistream/client';

/** With no address, the gateway that `serve` would start here. */
export function connectTo(server: string | undefined): GatewayClient {
  const { env } = process;
  const url = server ?? (env.EPISTREAM_SERVER || `http://127.0.0.1:${env.EPISTREAM_PORT || 3000}`);
  return new GatewayClient(url, {
    token: readVariable(env, 'EPISTREAM_TOKEN'),
    readToken: readVariable(env, 'EPISTREAM_READ_TOKEN'),
  });
}
