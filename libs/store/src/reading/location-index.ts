import { chunksOf, compareText, type Location, range, sumOf } from '@epistream/model';
import { LRUCache } from 'lru-cache';
import type { DailyState } from '../format/daily-state';
import { type Description, locationsAt, readDescriptions, toggledInDigest } from '../format/description-log';
import { tables } from '../format/layout';
import { type Address, PAGE_ROWS, parseSeriesPageField, readRows, seriesPageField } from '../format/pages';
import type { PartitionedDataset, StoredPage } from './partitioned-dataset';

/** Enough for 200,000 locations, or for some thousands with their shapes and their populations by year and age. */
const MAX_REMEMBERED_BYTES = 32 * 1024 * 1024;
const FIELDS_PER_READ = 2048;

/** A location as one version described it. Null removed it. */
export interface DescriptionChange {
  readonly version: number;
  readonly id: string;
  readonly location: Location | null;
}

/** All of a dataset's descriptions, decoded. */
class Descriptions {
  readonly addresses = new Map<string, Address>();
  /** By partition. */
  readonly pageCounts: number[] = [];
  private readonly pages: readonly Description[][];
  private lastVersion = 0;
  /** The answer for `lastVersion` and every later one. */
  private latest: readonly Location[] | undefined;

  constructor(stored: readonly StoredPage[]) {
    this.pages = stored.map(({ partition, page, bytes }) => {
      this.pageCounts[partition] = page + 1;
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

/** By dataset, with its partitions' digests. A query thus reads no description unless one has changed, however large. */
let remembered: LRUCache<string, { readonly digests: string; readonly descriptions: Descriptions }> | undefined;

/** The locations that the daily processor has ever had in a dataset, and where it stores each. */
export class LocationIndex {
  private constructor(
    readonly daily: PartitionedDataset,
    private readonly descriptions: Descriptions,
  ) {}

  static async read(daily: PartitionedDataset): Promise<LocationIndex> {
    const known = remembered?.get(daily.dataset);
    if (known) {
      const digests = (await daily.states<DailyState>()).map((state) => state?.descriptions ?? '0');
      if (digests.join() === known.digests) return new LocationIndex(daily, known.descriptions);
    }
    // They may have changed since the states were read, so they are remembered under their own digests.
    const pages = await daily.readAll(tables.descriptions(daily.dataset));
    const digests = daily.scopes.map((_, own) =>
      toggledInDigest(
        undefined,
        pages.filter(({ partition }) => partition === own).map(({ page, bytes }) => [String(page), bytes]),
      ),
    );
    const descriptions = new Descriptions(pages);
    const size = sumOf(pages, ({ bytes }) => bytes.length);
    // A command that stores nothing then never loads the cache.
    if (size > 0) {
      remembered ??= new LRUCache({ maxSize: MAX_REMEMBERED_BYTES });
      remembered.set(daily.dataset, { digests: digests.join(), descriptions }, { size });
    }
    return new LocationIndex(daily, descriptions);
  }

  /** Of all partitions together. */
  get pageCount(): number {
    return sumOf(this.descriptions.pageCounts, (count = 0) => count);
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
    const reads = daily.scopes.map(async (scope, partition) => {
      const table = tables.yearBounds(daily.dataset);
      const fields = await this.fieldsOf(metrics, partition);
      for (const chunk of chunksOf(fields, FIELDS_PER_READ)) {
        (await daily.store.read(scope, table, chunk)).forEach((bytes, i) => {
          const first = Number.parseInt(chunk[i]!, 10) * PAGE_ROWS;
          readRows(bytes).forEach((yearBounds, row) => yearBounds && ordinals[partition]!.add(first + row));
        });
      }
    });
    await Promise.all(reads);
    const holders = [...this.descriptions.addresses].filter(([, { partition, ordinal }]) =>
      ordinals[partition]!.has(ordinal),
    );
    return new Set(holders.map(([id]) => id));
  }

  /** The fields of the table of year bounds that the metrics may have. Many strata seldom fill all their pages. */
  private async fieldsOf(metrics: readonly string[], partition: number): Promise<string[]> {
    const { store, scopes, dataset } = this.daily;
    const pages = range(0, this.descriptions.pageCounts[partition] ?? 0);
    if (metrics.length * pages.length <= FIELDS_PER_READ) {
      return metrics.flatMap((metric) => pages.map((page) => seriesPageField({ metric, page })));
    }
    const wanted = new Set(metrics);
    const stored = await store.fields(scopes[partition]!, tables.yearBounds(dataset));
    return stored.filter((field) => wanted.has(parseSeriesPageField(field).metric));
  }
}
