import { compareText, groupBy, type Location, type ProcessorName } from '@epistream/model';
import { partitionOf } from '../partitioner';
import type { Store } from '../ports';
import { lastLocationBy, locationAt } from './history';
import { readJson } from './json-tables';
import { scopes, tables } from './layout';

/** Reads what one processor holds of one dataset, across its partitions. */
export class PartitionedDataset {
  readonly scopes: readonly string[];
  private readonly partitionsById = new Map<string, number>();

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

  /** In id order. A removed location is described as it last was. */
  async locations(version: number, includeRemoved = false): Promise<Location[]> {
    const table = tables.locations(this.dataset);
    const histories = await Promise.all(this.scopes.map((scope) => this.store.readAll(scope, table)));
    const locations: Location[] = [];
    histories.forEach((rows, partition) => {
      for (const [id, history] of rows) {
        this.partitionsById.set(id, partition);
        const location = (includeRemoved ? lastLocationBy : locationAt)(history, version);
        if (location) locations.push(location);
      }
    });
    return locations.sort((a, b) => compareText(a.id, b.id));
  }

  /** The locations that a table has. */
  async idsIn(table: string): Promise<string[]> {
    return (await Promise.all(this.scopes.map((scope) => this.store.fields(scope, table)))).flat();
  }

  /** Reads a table that is keyed by location, in the order of `ids`. */
  async read(table: string, ids: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const found = new Array<Uint8Array | undefined>(ids.length);
    const reads = [...groupBy(ids.keys(), (i) => this.partitionOf(ids[i]!))].map(async ([partition, indices]) => {
      const fields = indices.map((i) => ids[i]!);
      const rows = await this.store.read(this.scopes[partition]!, table, fields);
      indices.forEach((index, i) => (found[index] = rows[i]));
    });
    await Promise.all(reads);
    return found;
  }

  private partitionOf(id: string): number {
    return this.partitionsById.get(id) ?? partitionOf(this.dataset, id, this.scopes.length);
  }
}
