import { UnavailableError } from '@epistream/model';
import { LRUCache } from 'lru-cache';

/** This many tasks run side by side, in the order in which they came. One more thread lets a short task pass them. */
const LANES = 2;
const MAX_WAITING = 32;
const TICK_MS = 50;
/** A task passes those that have run for this long, and for twice as long as it is expected to. */
const PASS_AFTER_MS = 250;
/** A thread that is stopped must start again and forgets what it has fitted, so work gets this long to end by itself. */
const STOP_AFTER_MS = 1000;

export interface Interruptible {
  /** Fails the work in hand. The thread can be used again. */
  interrupt(cause: Error): void;
}

interface Task<Thread> {
  /** Tasks of one kind are expected to take about as long as each other. */
  readonly kind: string;
  readonly signal: AbortSignal;
  readonly work: (thread: Thread) => Promise<void>;
  readonly reject: (error: unknown) => void;
}

interface Run<Thread> {
  readonly task: Task<Thread>;
  readonly since: number;
  isStopped: boolean;
}

/**
 * Shares a few threads among tasks that take from milliseconds to minutes. A task that nobody waits for any more is
 * dropped, and a short one does not wait for long ones. Nothing says beforehand which is which, so a kind that has not
 * been seen gets a trial on the passing thread, and goes back to the queue if it outstays that while another waits.
 */
export class ThreadPool<Thread extends Interruptible> {
  private readonly threads: Thread[];
  private waiting: Task<Thread>[] = [];
  /** In the order in which they started. */
  private readonly running = new Map<Thread, Run<Thread>>();
  private readonly lastTookMs = new LRUCache<string, number>({ max: 1000 });
  private tick: NodeJS.Timeout | undefined;

  constructor(createThread: () => Thread) {
    this.threads = Array.from({ length: LANES + 1 }, createThread);
  }

  /** The tasks that are running or waiting. */
  get size(): number {
    return this.running.size + this.waiting.length;
  }

  /** Whether a task that came now might have to wait. */
  get isBusy(): boolean {
    return this.running.size >= LANES;
  }

  /** The thread is the work's own until it ends. Work that is stopped to let another pass is called again. */
  run<Result>(kind: string, signal: AbortSignal, work: (thread: Thread) => Promise<Result>): Promise<Result> {
    if (this.waiting.length >= MAX_WAITING)
      throw new UnavailableError(`${MAX_WAITING} heavy queries are waiting already`);
    return new Promise((resolve, reject) => {
      this.waiting.push({ kind, signal, work: (thread) => work(thread).then(resolve), reject });
      this.schedule();
    });
  }

  private schedule(): void {
    for (const { signal, reject } of this.waiting) if (signal.aborted) reject(signal.reason);
    this.waiting = this.waiting.filter(({ signal }) => !signal.aborted);
    for (const [thread, run] of this.running) {
      if (run.task.signal.aborted && Date.now() - run.since >= STOP_AFTER_MS) this.stop(thread, run);
    }
    while (this.running.size < LANES && this.waiting.length > 0) this.start(this.waiting[0]!);
    this.letPass();
    clearTimeout(this.tick);
    if (this.running.size > 0) this.tick = setTimeout(() => this.schedule(), TICK_MS).unref();
  }

  private letPass(): void {
    const [shortest] = this.waiting.toSorted((a, b) => this.expectedMs(a) - this.expectedMs(b));
    const [thread, newest] = [...this.running].at(-1) ?? [];
    if (!shortest || !thread || !newest) return;
    const ranMs = Date.now() - newest.since;
    if (ranMs < 2 * this.expectedMs(shortest)) return;
    if (this.running.size === LANES && ranMs >= PASS_AFTER_MS) this.start(shortest);
    else if (this.running.size > LANES && ranMs >= STOP_AFTER_MS) this.stop(thread, newest);
  }

  private expectedMs({ kind }: Task<Thread>): number {
    const soFar = [...this.running.values()].map(({ task, since }) => (task.kind === kind ? Date.now() - since : 0));
    return Math.max(this.lastTookMs.get(kind) ?? 0, ...soFar);
  }

  private start(task: Task<Thread>): void {
    // The first free thread is taken, since it remembers the most fits.
    const thread = this.threads.find((other) => !this.running.has(other))!;
    const run = { task, since: Date.now(), isStopped: false };
    this.waiting.splice(this.waiting.indexOf(task), 1);
    this.running.set(thread, run);
    const noteTime = (): void => void this.lastTookMs.set(task.kind, Date.now() - run.since);
    void task
      .work(thread)
      .then(noteTime, (error: unknown) => {
        // A refusal says nothing of how long an answer takes.
        if (!run.isStopped) return task.reject(error);
        noteTime();
        this.waiting.unshift(task);
      })
      .finally(() => {
        this.running.delete(thread);
        this.schedule();
      });
  }

  private stop(thread: Thread, run: Run<Thread>): void {
    if (run.isStopped) return;
    run.isStopped = true;
    thread.interrupt(new UnavailableError('the query was stopped to make way for another'));
  }
}
