import { type Logger, messageOf, UnavailableError } from '@epistream/model';

const TIMEOUT_MS = 15_000;
/** Statuses that object to one body, and would hold up all the others if it were sent again. */
const REFUSALS = [400, 409, 413, 422];

/** Gives the status of the answer. The URL may be a secret, so no error shows it. */
export async function post(address: string, body: object): Promise<number> {
  const { request } = await import('@epistream/client');
  try {
    const response = await request(address, {
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    response.destroy();
    return response.statusCode!;
  } catch (error) {
    const cause = messageOf((error as Error).cause ?? error);
    throw new UnavailableError(`the webhook could not be called: ${cause}`);
  }
}

/** Throws an `UnavailableError` unless the body is taken, or is refused for good and so given up. */
export async function postOrRetry(address: string, body: object, id: string, logger: Logger): Promise<void> {
  const status = await post(address, body);
  if (status < 300) return;
  if (!REFUSALS.includes(status)) throw new UnavailableError(`the webhook answered ${status}`);
  logger.warn({ id, status }, 'an announcement was not taken by the webhook, and is given up');
}
