import { Worker } from 'node:worker_threads';
import { InputError, Mutex, type ResultMeta, UnavailableError } from '@epistream/model';
import type { DatasetStatus, Store } from '@epistream/store';
import { Calls } from './calls';
import type { ParentMethods, Question, ThreadMethods, ThreadSettings } from './protocol';

const MAX_HEAP_MIB = 1024;
const REMEDY = 'ask for fewer places or periods, or use the command line, which has no such limit';

/** An answer as the bytes that a client gets. */
export interface RenderedAnswer {
  readonly meta: ResultMeta;
  readonly pieces: AsyncIterableIterator<string | Uint8Array>;
}

export interface ThreadOptions extends ThreadSettings {
  /** For one answer. The time that it waits for its turn, or for its reader, does not count. */
  readonly maxSeconds: number;
  /** Ends the thread. */
  readonly signal: AbortSignal;
}

/** Cloning a view would copy all of the buffer under it. */
function exact(bytes: Uint8Array): Uint8Array {
  return bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

function readerOf(store: Store): ParentMethods {
  return {
    head: (scope) => store.head(scope),
    fields: (scope, table) => store.fields(scope, table),
    read: async (...args) => (await store.read(...args)).map((bytes) => bytes && exact(bytes)),
    readAll: async (...args) =>
      new Map([...(await store.readAll(...args))].map(([field, bytes]) => [field, exact(bytes)])),
  };
}

/**
 * Runs queries on a thread of their own, so that a model that takes a minute to fit holds up no other request and no
 * heartbeat, and can be stopped at a limit. The thread starts when it is first needed, and again after it is stopped.
 */
export class QueryThread {
  private readonly mutex = new Mutex();
  private running: { worker: Worker; calls: Calls<ThreadMethods> } | undefined;
  private tickets = 0;

  constructor(
    private readonly store: Store,
    private readonly options: ThreadOptions,
  ) {
    options.signal.addEventListener('abort', () => this.interrupt(new UnavailableError('the service is stopping')));
  }

  async render({ daily, ...status }: DatasetStatus, question: Question): Promise<RenderedAnswer> {
    const ticket = ++this.tickets;
    const budget = { leftMs: this.options.maxSeconds * 1000 };
    const meta = await this.step(budget, (calls) => calls.call('open', ticket, status, daily.scopes.length, question));
    const next = (): Promise<Uint8Array | undefined> => this.step(budget, (calls) => calls.call('next', ticket));
    async function* pieces(): AsyncGenerator<Uint8Array> {
      for (let piece = await next(); piece; piece = await next()) yield piece;
    }
    return { meta, pieces: pieces() };
  }

  /** Steps take turns, so the time and the memory that one uses are its own answer's. */
  private step<Result>(
    budget: { leftMs: number },
    work: (calls: Calls<ThreadMethods>) => Promise<Result>,
  ): Promise<Result> {
    const { maxSeconds, signal } = this.options;
    return this.mutex.runExclusive(async () => {
      if (signal.aborted) throw new UnavailableError('the service is stopping');
      const { calls } = (this.running ??= this.start());
      const started = performance.now();
      const overtime = (): void =>
        this.interrupt(
          new InputError(`the query takes more than ${maxSeconds} s (EPISTREAM_QUERY_SECONDS): ${REMEDY}`),
        );
      const timer = setTimeout(overtime, budget.leftMs);
      return work(calls).finally(() => {
        clearTimeout(timer);
        budget.leftMs -= performance.now() - started;
      });
    });
  }

  private start(): NonNullable<typeof this.running> {
    const worker = new Worker(new URL('query-worker.js', import.meta.url), {
      workerData: { background: this.options.background } satisfies ThreadSettings,
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MIB },
    });
    worker.on('error', (error: NodeJS.ErrnoException) => {
      if (this.running?.worker !== worker) return;
      const isFull = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
      this.interrupt(isFull ? new InputError(`the query needs more than ${MAX_HEAP_MIB} MiB: ${REMEDY}`) : error);
    });
    return { worker, calls: new Calls(worker, readerOf(this.store)) };
  }

  /** Fails the step that is running, and forgets the answers that are unread. */
  interrupt(cause: Error): void {
    this.running?.calls.end(cause);
    void this.running?.worker.terminate();
    this.running = undefined;
  }
}
