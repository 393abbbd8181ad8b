import type { Logger } from '@epistream/model';
import type { Settings } from './settings';

/** What a process gives to each application that it runs. */
export interface ServiceContext {
  readonly settings: Settings;
  readonly logger: Logger;
  /** Asks the service to finish the work in hand and end. */
  readonly signal: AbortSignal;
}
