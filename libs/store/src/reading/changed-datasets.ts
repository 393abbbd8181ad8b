import { datasetsBetween } from '../format/head';
import { tables } from '../format/layout';
import type { Store } from '../ports/store';

const DEFAULT_SWEEP_MS = 10_000;

/** Moves the set's first member to its end, and gives it. */
export function rotate(names: Set<string>): string[] {
  const [first] = names;
  if (first === undefined) return [];
  names.delete(first);
  names.add(first);
  return [first];
}

/**
 * Tells a loop which datasets to look at, for one read of each scope's head however many datasets there are. No change
 * is missed. Damage moves no head, so the datasets also take turns at being looked at for no reason.
 */
export class ChangedDatasets {
  /** Every dataset that the scopes have had, deleted ones too. */
  private readonly known = new Set<string>();
  private readonly due = new Set<string>();
  private heads: readonly (string | undefined)[] | undefined;
  private sweptAt = Date.now();

  /** A scope that is not a partition's keeps no trail, so any commit there makes every dataset due. */
  constructor(
    private readonly scopes: readonly string[],
    private readonly sweepMs: number = DEFAULT_SWEEP_MS,
  ) {}

  /** Has the dataset looked at next time, whether or not it changes. */
  mark(dataset: string): void {
    this.due.add(dataset);
  }

  /**
   * Calls `look` with the datasets that are due, which stay due if it fails. `afresh` says that these are all of them,
   * and that the store may have lost what was read before. Calls must not overlap.
   */
  async visit<Result>(store: Store, look: (datasets: string[], afresh: boolean) => Promise<Result>): Promise<Result> {
    const heads = await Promise.all(this.scopes.map((scope) => store.head(scope)));
    const changed = heads.map((head, i) => this.heads && datasetsBetween(this.heads[i], head));
    const afresh = changed.includes(undefined);
    const named = afresh
      ? await Promise.all(this.scopes.map((scope) => store.fields(scope, tables.datasets)))
      : changed;
    const found = named.flatMap((names) => names ?? []);
    for (const dataset of found) this.known.add(dataset);
    const datasets = [...new Set([...this.due, ...(afresh ? this.known : [...found, ...this.sweep()])])];
    this.due.clear();
    try {
      const result = await look(datasets, afresh);
      this.heads = heads;
      return result;
    } catch (error) {
      for (const dataset of datasets) this.mark(dataset);
      throw error;
    }
  }

  private sweep(): string[] {
    if (Date.now() - this.sweptAt < this.sweepMs) return [];
    this.sweptAt = Date.now();
    return rotate(this.known);
  }
}
