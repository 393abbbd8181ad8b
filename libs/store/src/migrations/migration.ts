import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';

/**
 * The way from one stored format to the next. It rewrites each scope in steps, and each step is committed together
 * with a note of how far the scope has come. So every step takes effect exactly once, whenever a process is killed
 * and however many replicas start together, and a step need not be safe to repeat.
 */
export interface Migration {
  /** What changes, as it stands in the sentence "the store is being upgraded: …". */
  readonly title: string;
  /** It starts from a format without checksums, so it is given the store as it is. */
  readonly unchecked?: true;
  /** The scopes to rewrite. No service writes while a migration is under way, so the list stays the same. */
  scopes(store: Store, partitions: number): Promise<readonly string[]>;
  /**
   * Gathers the writes of one step, which should be small enough for one commit, and does not commit them. `cursor` is
   * undefined for a scope's first step. Gives the next step's cursor, or undefined after the last.
   */
  step(transaction: Transaction, cursor: string | undefined): Promise<string | undefined>;
}
