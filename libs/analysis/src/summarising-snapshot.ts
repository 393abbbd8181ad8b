import { getOrCreate, type Location, splitByYear, yearOf } from '@epistream/model';
import { deriveValues, SUMMARISERS, type YearSummaries } from '@epistream/statistics';
import { Snapshot, type StoredSummaryKind } from '@epistream/store';

/** By year. Weeks are left out, since they are asked for once and only for the top locations. */
type Summaries = Map<number, { readonly months: Float64Array; readonly trend: Float64Array }>;

/** Stands in for the rollups where none runs. It summarises a location when first asked, and shares that among tables. */
export class SummarisingSnapshot extends Snapshot {
  /** By metric, then by location. */
  private readonly made = new Map<string, Map<string, Summaries>>();

  override async summaries(
    kind: StoredSummaryKind,
    name: string,
    years: readonly number[],
    locations: readonly Location[],
  ): Promise<YearSummaries[] | undefined> {
    const metric = this.metadata.metrics.find((other) => other.name === name);
    if (kind === 'weeks' || !metric) return undefined;
    const made = getOrCreate(this.made, name, () => new Map<string, Summaries>());
    const missing = await this.inStoredOrder(locations.filter(({ id }) => !made.has(id)));
    for await (const chunk of this.reports(metric, missing)) {
      for (const [{ id }, reports] of chunk) {
        const byYear: Summaries = new Map();
        for (const values of splitByYear(deriveValues(reports, metric))) {
          byYear.set(yearOf(values.start), { months: SUMMARISERS.months(values), trend: SUMMARISERS.trend(values) });
        }
        made.set(id, byYear);
      }
    }
    const wanted = locations.map(({ id }) => made.get(id)!);
    return years.map((year) => wanted.map((byYear) => byYear.get(year)?.[kind]));
  }
}
