import type { Logger } from '@epistream/model';
import type { Settings } from './settings';

export interface ServiceContext {
  readonly settings: Settings;
  readonly logger: Logger;
  /** Asks the service to finish the work in hand and end. */
  readonly signal: AbortSignal;
}

/** Resolves after the signal. It waits out any dependency, and rejects only on a fault that waiting cannot mend. */
export type Service = (context: ServiceContext) => Promise<void>;

/** What /healthz and /readyz report. */
export interface Vitals {
  /** When the main loop last went round. */
  lastTickAt(): number;
  /** Throws an `UnavailableError` that names what is missing. */
  assertReady(): Promise<void> | void;
}

/** Runs tasks side by side. When one fails the others are stopped and awaited, and then its error is thrown. */
export async function runTogether(
  signal: AbortSignal,
  ...tasks: ((signal: AbortSignal) => Promise<void>)[]
): Promise<void> {
  const failure = new AbortController();
  const either = AbortSignal.any([signal, failure.signal]);
  await Promise.all(tasks.map((task) => task(either).catch((error: unknown) => failure.abort(error))));
  if (failure.signal.aborted && failure.signal.reason !== signal.reason) throw failure.signal.reason;
}
