import { compareText, type Location } from '@epistream/model';
import { type Description, locationsAt, readDescriptions } from '../format/description-log';
import { tables } from '../format/layout';
import { type Address, PAGE_ROWS, readRows } from '../format/pages';
import { LastDecoded } from './last-decoded';
import type { PartitionedDataset, StoredPage } from './partitioned-dataset';

/** Enough for the descriptions of some 50,000 locations. */
const MAX_REMEMBERED_BYTES = 8 * 1024 * 1024;

/** A location as one version described it. Null removed it. */
export interface DescriptionChange {
  readonly version: number;
  readonly id: string;
  readonly location: Location | null;
}

/** All of a dataset's descriptions, decoded. */
class Descriptions {
  readonly addresses = new Map<string, Address>();
  private readonly pages: readonly Description[][];
  private lastVersion = 0;
  /** The answer for `lastVersion` and every later one. */
  private latest: readonly Location[] | undefined;

  constructor(stored: readonly StoredPage[]) {
    this.pages = stored.map(({ partition, page, bytes }) => {
      const descriptions = readDescriptions(bytes);
      for (const [version, row, location] of descriptions) {
        if (location) this.addresses.set(location.id, { partition, ordinal: page * PAGE_ROWS + row });
        this.lastVersion = Math.max(this.lastVersion, version);
      }
      return descriptions;
    });
  }

  locations(version: number, includeRemoved: boolean): readonly Location[] {
    if (includeRemoved || version < this.lastVersion) return this.collect(version, includeRemoved);
    return (this.latest ??= this.collect(version, false));
  }

  history(): DescriptionChange[] {
    return this.pages.flatMap((descriptions) => {
      const ids: string[] = [];
      return descriptions.map(([version, row, location]) => ({ version, id: (ids[row] ??= location!.id), location }));
    });
  }

  private collect(version: number, includeRemoved: boolean): Location[] {
    const locations: Location[] = [];
    for (const descriptions of this.pages) {
      for (const location of locationsAt(descriptions, version, includeRemoved)) if (location) locations.push(location);
    }
    return locations.sort((a, b) => compareText(a.id, b.id));
  }
}

const lastDescriptions = new LastDecoded<Descriptions>(MAX_REMEMBERED_BYTES);

/** The locations that the daily processor has ever had in a dataset, and where it stores each. */
export class LocationIndex {
  private constructor(
    readonly daily: PartitionedDataset,
    private readonly descriptions: Descriptions,
  ) {}

  static async read(daily: PartitionedDataset): Promise<LocationIndex> {
    const pages = await daily.readAll(tables.descriptions(daily.dataset));
    const parts = pages.map(({ bytes }) => bytes);
    return new LocationIndex(
      daily,
      lastDescriptions.get(daily.keyOf(pages), parts, () => new Descriptions(pages)),
    );
  }

  /** In id order. With `includeRemoved`, a removed location is described as it last was. */
  locations(version: number, includeRemoved = false): Location[] {
    return [...this.descriptions.locations(version, includeRemoved)];
  }

  /** Every description ever given. Those of one location are in order. */
  history(): DescriptionChange[] {
    return this.descriptions.history();
  }

  addressOf(id: string): Address | undefined {
    return this.descriptions.addresses.get(id);
  }

  /** Tells whether an address is that of one of these locations. */
  addressTest(ids: readonly string[]): (address: Address) => boolean {
    const ordinals = this.daily.scopes.map(() => new Set<number>());
    for (const id of ids) {
      const address = this.addressOf(id);
      if (address) ordinals[address.partition]!.add(address.ordinal);
    }
    return ({ partition, ordinal }) => ordinals[partition]!.has(ordinal);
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
    const holders = [...this.descriptions.addresses].filter(([, { partition, ordinal }]) =>
      ordinals[partition]!.has(ordinal),
    );
    return new Set(holders.map(([id]) => id));
  }
}
