/** Somewhere that announcements are delivered to. A crash can make one arrive twice, with the same id. */
export interface Channel<Announced> {
  /** Names its cursor in the store. */
  readonly name: string;
  /** How many announcements one `send` may be given. */
  readonly batchSize: number;
  /** Resolves once they are taken. Throws an `UnavailableError` to be given them again later. */
  send(announcements: readonly Announced[]): Promise<void>;
  /** What it has been sent about the dataset in the last year, if it is a log. A rebuilt store learns from this. */
  recall?(dataset: string): Promise<Announced[]>;
}
