// What a query thread and its parent ask of each other.
import type { RawOptions, ResultMeta } from '@epistream/model';
import type { Format } from '@epistream/queries';
import type { DatasetStatus, Store } from '@epistream/store';

export interface Question {
  readonly query: string;
  readonly options: RawOptions;
  readonly format: Format;
}

export interface ThreadSettings {
  /** Gives way to the process's other threads, where the system can tell them apart. */
  readonly background: boolean;
}

export interface ThreadMethods {
  /** Runs the query up to its first row. The ticket then names the answer. */
  open(
    ticket: number,
    status: Omit<DatasetStatus, 'daily'>,
    partitions: number,
    question: Question,
  ): Promise<ResultMeta>;
  /** The next piece of the answer's text; undefined after the last. */
  next(ticket: number): Promise<Uint8Array | undefined>;
}

/** The thread has no connection of its own, and reads through its parent's. */
export type ParentMethods = Pick<Store, 'head' | 'read' | 'readAll' | 'fields'>;
