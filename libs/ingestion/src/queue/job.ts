import type { IngestionLabel } from '@epistream/processors';
import type { Content } from '../sources/content';

export type Task =
  | {
      readonly kind: 'publish';
      readonly content: Content;
      readonly replace: boolean;
      readonly daysPerSecond?: number | undefined;
    }
  | { readonly kind: 'close-outside-records' }
  | { readonly kind: 'delete' };

/** Part of such a file may be in the log already, so it must never be refused. */
export const FOUND_SOUND = -1;

/** An accepted piece of work. It is stored as JSON until it is done. */
export interface Job {
  /** Orders the queue. */
  readonly sequence: number;
  readonly dataset: string;
  readonly label: IngestionLabel;
  readonly task: Task;
  /** Times that the process has ended while reading the file, or `FOUND_SOUND`. */
  readonly fatalReads: number;
}
