import { sumOf } from '@epistream/model';
import type { YearSummaries } from '@epistream/statistics';
import type { LocatedMember } from './rollup';

/** Bounds the memory that is held between two versions, to some tens of megabytes. */
const MAX_CARRIED_ROWS = 200_000;

interface Read {
  readonly locations: readonly LocatedMember[];
  readonly found: Promise<YearSummaries>;
}

/**
 * The summaries that were read to materialise one version, by table. The next version takes from here those of the years
 * that it has not touched, so a new day does not read the whole history again.
 */
export class RecentSummaries {
  private readonly reads = new Map<string, Read>();

  /** `earlier` must be those of the version that is materialised now. */
  constructor(private earlier: RecentSummaries | undefined) {}

  read(
    table: string,
    isTouched: boolean,
    locations: readonly LocatedMember[],
    readStored: () => Promise<YearSummaries>,
  ): Promise<YearSummaries> {
    const known = this.reads.get(table) ?? (isTouched ? undefined : this.earlier?.reads.get(table));
    const isSame =
      known?.locations.length === locations.length && locations.every((one, i) => one === known.locations[i]);
    const read = isSame ? known : { locations, found: readStored() };
    this.reads.set(table, read);
    return read.found;
  }

  /** Lets go of all that the next version will not use. */
  close(): void {
    this.earlier = undefined;
    if (sumOf(this.reads.values(), ({ locations }) => locations.length) > MAX_CARRIED_ROWS) this.reads.clear();
  }
}
