import { UnavailableError } from '@epistream/model';
import { type Question, QueryThread, type RenderedAnswer, SETTINGS, type Settings, STORE } from '@epistream/service';
import type { DatasetStatus, Store } from '@epistream/store';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import pLimit from 'p-limit';

/** With two, a long backtest leaves a thread for everyone else. */
const THREADS = 2;
const MAX_WAITING = 32;

/** Runs the queries that fit models, away from the thread that answers HTTP. */
@Injectable()
export class HeavyQueries implements OnApplicationShutdown {
  private readonly stopping = new AbortController();
  private readonly threads: QueryThread[];
  private readonly limit = pLimit(THREADS);

  constructor(@Inject(STORE) store: Store, @Inject(SETTINGS) { QUERY_SECONDS: maxSeconds }: Settings) {
    const options = { background: false, maxSeconds, signal: this.stopping.signal };
    this.threads = Array.from({ length: THREADS }, () => new QueryThread(store, options));
  }

  render(status: DatasetStatus, question: Question): Promise<RenderedAnswer> {
    if (this.limit.pendingCount >= MAX_WAITING)
      throw new UnavailableError(`${MAX_WAITING} heavy queries are waiting already`);
    // The first thread is preferred, since it remembers the most fits.
    return this.limit(() => this.threads.reduce((a, b) => (b.load < a.load ? b : a)).render(status, question));
  }

  onApplicationShutdown(): void {
    this.stopping.abort();
  }
}
