import type { IngestionLabel } from '@epistream/store';
import type { Content, FileContent } from '../sources/content';

export type Task =
  | {
      readonly kind: 'publish';
      readonly content: Content;
      readonly replace: boolean;
      readonly daysPerSecond?: number | undefined;
      readonly continues?: boolean | undefined;
      readonly title?: string | undefined;
      readonly credit?: string | undefined;
    }
  | { readonly kind: 'import'; readonly content: FileContent; readonly ingestions: number }
  | { readonly kind: 'close-outside-records' }
  | { readonly kind: 'delete' };

/** An accepted piece of work. It is stored as JSON until it is done. */
export interface Job {
  /** The job's place in the queue, which outlasts a restart. */
  readonly sequence: number;
  readonly dataset: string;
  readonly label: IngestionLabel;
  readonly task: Task;
  /** The CRC-32 of its file. A job of format 1 has none. */
  readonly checksum?: number;
}
