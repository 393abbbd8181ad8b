import type { GatewayClient } from '@epistream/client';
import { NotFoundError, pause, type QueryResult, UnavailableError } from '@epistream/model';
import { MAIN_TABLES } from '../kafka/support/tables';
import { FILED, STREAMED } from './workload';

const INTERVAL_MS = 30;
const QUERIES = [...MAIN_TABLES.map(([query]) => query), 'daily'];

/** Polls until `done`, and gives each distinct result that claimed to be complete. */
export async function readThroughout(client: GatewayClient, done: AbortSignal): Promise<QueryResult[]> {
  const distinct = new Set<string>();
  for (let turn = 0; !done.aborted; turn++) {
    const dataset = turn % 3 === 0 ? STREAMED : FILED;
    try {
      const result = await client.query(dataset, QUERIES[turn % QUERIES.length]);
      if (result.meta.complete) distinct.add(JSON.stringify(result));
    } catch (error) {
      const isYetToCome = error instanceof NotFoundError && ![...distinct].some((text) => text.includes(dataset));
      if (!(error instanceof UnavailableError) && !isYetToCome) throw error;
    }
    await pause(INTERVAL_MS);
  }
  return [...distinct].map((text) => JSON.parse(text));
}
