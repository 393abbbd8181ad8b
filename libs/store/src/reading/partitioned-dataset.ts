import { groupBy, type ProcessorName } from '@epistream/model';
import { readJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import type { Store } from '../ports/store';

interface PageId {
  readonly partition: number;
  readonly page: number;
}

export interface StoredPage extends PageId {
  readonly bytes: Uint8Array;
}

/** Reads what one processor holds of one dataset, across its partitions. */
export class PartitionedDataset {
  readonly scopes: readonly string[];

  constructor(
    readonly store: Store,
    processor: ProcessorName,
    readonly dataset: string,
    partitions: number,
  ) {
    this.scopes = scopes.partitions(processor, partitions);
  }

  /** Each partition's state of the dataset, or undefined where a partition has not heard of it. */
  states<State>(): Promise<(State | undefined)[]> {
    return Promise.all(this.scopes.map((scope) => readJson<State>(this.store, scope, tables.datasets, this.dataset)));
  }

  /** Every page of a table, by partition and then by page. */
  async readAll(table: string): Promise<StoredPage[]> {
    const byPartition = await Promise.all(this.scopes.map((scope) => this.store.readAll(scope, table)));
    return byPartition.flatMap((pages, partition) =>
      [...pages].map(([field, bytes]) => ({ partition, page: Number(field), bytes })).sort((a, b) => a.page - b.page),
    );
  }

  /** Tells apart any two lists of this dataset's pages that do not have the same pages in the same order. */
  keyOf(pages: readonly PageId[]): string {
    return `${this.dataset} ${pages.map(({ partition, page }) => `${partition}:${page}`).join()}`;
  }

  /** Reads some pages of a table, and gives them in the order asked. */
  read(table: string, pages: readonly PageId[]): Promise<(Uint8Array | undefined)[]> {
    return this.byPartition(pages, (scope, own) => this.store.read(scope, table, own.map(String)));
  }

  /** Calls `read` once for each partition, with the numbers of its pages, and puts what it gives in the order asked. */
  async byPartition<Found>(
    pages: readonly PageId[],
    read: (scope: string, pages: number[]) => Promise<Found[]>,
  ): Promise<Found[]> {
    const found = new Array<Found>(pages.length);
    const reads = [...groupBy(pages.keys(), (i) => pages[i]!.partition)].map(async ([partition, indices]) => {
      const own = indices.map((i) => pages[i]!.page);
      const rows = await read(this.scopes[partition]!, own);
      indices.forEach((index, i) => (found[index] = rows[i]!));
    });
    await Promise.all(reads);
    return found;
  }
}
