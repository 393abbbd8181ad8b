import { groupBy, type ProcessorName } from '@epistream/model';
import { readJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import type { Store } from '../ports/store';

interface PageId {
  readonly partition: number;
  readonly page: number;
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

  /** By partition; undefined for one that has not heard of the dataset. */
  states<State>(): Promise<(State | undefined)[]> {
    return Promise.all(this.scopes.map((scope) => readJson<State>(this.store, scope, tables.datasets, this.dataset)));
  }

  /** Every page of a table, in no order. */
  async readAll(table: string): Promise<(PageId & { readonly bytes: Uint8Array })[]> {
    const byPartition = await Promise.all(this.scopes.map((scope) => this.store.readAll(scope, table)));
    return byPartition.flatMap((pages, partition) =>
      [...pages].map(([field, bytes]) => ({ partition, page: Number(field), bytes })),
    );
  }

  /** In the order asked. */
  async read(table: string, pages: readonly PageId[]): Promise<(Uint8Array | undefined)[]> {
    const found = new Array<Uint8Array | undefined>(pages.length);
    const reads = [...groupBy(pages.keys(), (i) => pages[i]!.partition)].map(async ([partition, indices]) => {
      const fields = indices.map((i) => String(pages[i]!.page));
      const rows = await this.store.read(this.scopes[partition]!, table, fields);
      indices.forEach((index, i) => (found[index] = rows[i]));
    });
    await Promise.all(reads);
    return found;
  }
}
