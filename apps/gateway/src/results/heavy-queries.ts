import { answer, findQuery, parseRequest, type Query } from '@epistream/queries';
import {
  Metrics,
  type Question,
  QueryThread,
  type RenderedAnswer,
  SETTINGS,
  type Settings,
  STORE,
} from '@epistream/service';
import type { DatasetStatus, Store } from '@epistream/store';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { ThreadPool } from './thread-pool';

/** Refuses a metric, stratum, place or ingestion that the dataset does not have, and reads no figure. */
async function checkNames(status: DatasetStatus, { query, options }: Question): Promise<void> {
  const request = parseRequest(findQuery(query), options);
  const run: Query['run'] = async (view) => {
    await view.locations({ aggregates: true });
    return { rows: [] };
  };
  await answer(status, { ...request, query: { ...request.query, run } });
}

/** What decides how long a question takes: the query, the dataset, the level, and the ways in which it is narrowed. */
function kindOf({ id }: DatasetStatus, { query, options }: Question): string {
  return JSON.stringify([id, query, options.by, Object.keys(options).sort()]);
}

/** Runs the queries that fit models, away from the thread that answers HTTP. */
@Injectable()
export class HeavyQueries implements OnApplicationShutdown {
  private readonly stopping = new AbortController();
  private readonly pool: ThreadPool<QueryThread>;

  constructor(
    @Inject(STORE) store: Store,
    @Inject(SETTINGS) { QUERY_SECONDS: maxSeconds }: Settings,
    @Inject(Metrics) metrics: Metrics,
  ) {
    const options = { background: false, maxSeconds, signal: this.stopping.signal };
    this.pool = new ThreadPool(() => new QueryThread(store, options));
    metrics.gauge('heavy_queries', 'Queries that fit models, running or waiting', [], () => [[{}, this.pool.size]]);
  }

  /** The answer is safe from other questions until `read` ends. The signal says that it is no longer wanted. */
  async ask<Result>(
    status: DatasetStatus,
    question: Question,
    signal: AbortSignal,
    read: (answer: RenderedAnswer) => Promise<Result>,
  ): Promise<Result> {
    if (this.pool.isBusy) await checkNames(status, question);
    return this.pool.run(kindOf(status, question), signal, (thread) => thread.render(status, question).then(read));
  }

  onApplicationShutdown(): void {
    this.stopping.abort();
  }
}
