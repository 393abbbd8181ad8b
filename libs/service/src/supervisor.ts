import { pause } from '@epistream/model';

type Task = (signal: AbortSignal) => Promise<void>;

/** Runs an application's loops side by side. When one fails the others are stopped, so that the process can end. */
export class Supervisor {
  /** Aborts when the application is told to stop, or has failed. */
  readonly signal: AbortSignal;
  private readonly failure = new AbortController();
  private readonly tasks: Task[] = [];

  constructor(private readonly stop: AbortSignal) {
    this.signal = AbortSignal.any([stop, this.failure.signal]);
  }

  /** The task starts once the application listens. It must wait out any dependency, and end after the signal. */
  add(task: Task): void {
    this.tasks.push(task);
  }

  /** Reports a fault that waiting cannot mend. The first one counts. */
  readonly fail = (error: unknown): void => this.failure.abort(error);

  /** Resolves after the signal, once every task has ended. */
  async run(): Promise<void> {
    await Promise.all([pause(Infinity, this.signal), ...this.tasks.map((task) => task(this.signal).catch(this.fail))]);
  }

  throwIfFailed(): void {
    if (this.failure.signal.reason !== this.stop.reason) this.failure.signal.throwIfAborted();
  }
}

/** Runs tasks until the signal. When one fails the others are stopped and awaited, and then its error is thrown. */
export async function runTogether(signal: AbortSignal, ...tasks: Task[]): Promise<void> {
  const supervisor = new Supervisor(signal);
  for (const task of tasks) supervisor.add(task);
  await supervisor.run();
  supervisor.throwIfFailed();
}
