import { compareText, type Location } from '@epistream/model';
import { type Description, locationsAt, readDescriptions } from '../format/description-log';
import { tables } from '../format/layout';
import { type Address, PAGE_ROWS, readRows } from '../format/pages';
import type { PartitionedDataset } from './partitioned-dataset';

/** The locations that the daily processor has ever had in a dataset, and where it keeps each. */
export class LocationIndex {
  private constructor(
    readonly daily: PartitionedDataset,
    private readonly pages: readonly Description[][],
    private readonly addresses: ReadonlyMap<string, Address>,
  ) {}

  static async read(daily: PartitionedDataset): Promise<LocationIndex> {
    const addresses = new Map<string, Address>();
    const pages = (await daily.readAll(tables.descriptions(daily.dataset))).map(({ partition, page, bytes }) => {
      const descriptions = readDescriptions(bytes);
      for (const [, row, location] of descriptions) {
        if (location) addresses.set(location.id, { partition, ordinal: page * PAGE_ROWS + row });
      }
      return descriptions;
    });
    return new LocationIndex(daily, pages, addresses);
  }

  /** In id order. With `includeRemoved`, a removed location is described as it last was. */
  locations(version: number, includeRemoved = false): Location[] {
    const locations: Location[] = [];
    for (const descriptions of this.pages) {
      for (const location of locationsAt(descriptions, version, includeRemoved)) if (location) locations.push(location);
    }
    return locations.sort((a, b) => compareText(a.id, b.id));
  }

  addressOf(id: string): Address | undefined {
    return this.addresses.get(id);
  }

  /** The order that reads each page once. Locations that have no ordinal yet come last, in id order. */
  inOrdinalOrder<Item>(items: readonly Item[], idOf: (item: Item) => string): Item[] {
    return items
      .map((item) => ({ item, ordinal: this.addressOf(idOf(item))?.ordinal ?? Number.MAX_SAFE_INTEGER }))
      .sort((a, b) => a.ordinal - b.ordinal || compareText(idOf(a.item), idOf(b.item)))
      .map(({ item }) => item);
  }

  /** The locations that have a report of any of the metrics in the last version closed. */
  async holdersOf(metrics: readonly string[]): Promise<Set<string>> {
    const { daily } = this;
    const ordinals = daily.scopes.map(() => new Set<number>());
    for (const metric of metrics) {
      for (const { partition, page, bytes } of await daily.readAll(tables.yearBounds(daily.dataset, metric))) {
        readRows(bytes).forEach((yearBounds, row) => yearBounds && ordinals[partition]!.add(page * PAGE_ROWS + row));
      }
    }
    const holders = [...this.addresses].filter(([, { partition, ordinal }]) => ordinals[partition]!.has(ordinal));
    return new Set(holders.map(([id]) => id));
  }
}
