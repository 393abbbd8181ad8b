type LogCall = (fields: Readonly<Record<string, unknown>>, message: string) => void;

/** The part of pino's interface that libraries use. */
export interface Logger {
  readonly debug: LogCall;
  readonly info: LogCall;
  readonly warn: LogCall;
  readonly error: LogCall;
}
