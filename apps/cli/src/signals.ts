/** The exit code by which a shell reports each signal. */
const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 };

function exit(signal: keyof typeof EXIT_CODES): void {
  process.exit(EXIT_CODES[signal]);
}

/** For work that saves files in a temporary folder: exiting, rather than being killed, clears it away. */
export function exitingOnSignals<Result>(work: () => Promise<Result>): Promise<Result> {
  process.on('SIGINT', exit).on('SIGTERM', exit);
  return work().finally(() => process.off('SIGINT', exit).off('SIGTERM', exit));
}
