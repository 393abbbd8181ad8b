import { getOrCreate, type Location } from '@epistream/model';
import {
  byYear,
  deriveValues,
  type LocationSummaries,
  summariseYears,
  type YearSummaries,
} from '@epistream/statistics';
import { Snapshot, type StoredSummaryKind } from '@epistream/store';

/** Stands in for the rollups where none runs. It summarises a location when first asked, and shares that among tables. */
export class SummarisingSnapshot extends Snapshot {
  /** By metric, then by location. */
  private readonly made = new Map<string, Map<string, LocationSummaries>>();

  override async summaries(
    kind: StoredSummaryKind,
    name: string,
    years: readonly number[],
    locations: readonly Location[],
  ): Promise<YearSummaries[] | undefined> {
    const metric = this.metadata.metrics.find((other) => other.name === name);
    if (kind === 'weeks' || !metric) return undefined;
    const made = getOrCreate(this.made, name, () => new Map<string, LocationSummaries>());
    const missing = await this.inStoredOrder(locations.filter(({ id }) => !made.has(id)));
    for await (const chunk of this.reports(metric, missing)) {
      for (const [{ id }, reports] of chunk) made.set(id, summariseYears(deriveValues(reports, metric)));
    }
    const wanted = locations.map(({ id }) => made.get(id)!);
    return byYear(wanted, kind, years);
  }
}
