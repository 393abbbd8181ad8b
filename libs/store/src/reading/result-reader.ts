import { measureOf, type Metric, periodOf } from '@epistream/model';
import { bytesToJson } from '../format/bytes';
import { type RollupName, scopes, tables } from '../format/layout';
import { EDITION_FIELD, resultField, RESULTS_EDITION, VERSION_FIELD } from '../format/results';
import { LastDecoded } from './last-decoded';
import type { PartitionedDataset } from './partitioned-dataset';

const MAX_REMEMBERED_BYTES = 4 * 1024 * 1024;

/**
 * Reads one of a rollup's materialised results year by year. A new day changes only its own year, so each year is
 * decoded once for as long as its bytes stay the same.
 */
export class ResultReader<Stored, Decoded> {
  private readonly years = new LastDecoded<Decoded>(MAX_REMEMBERED_BYTES);

  /** `decode` is given what is stored under each of the year's names, or null. It may use the metric's meaning. */
  constructor(
    private readonly rollup: RollupName,
    private readonly namesIn: (year: number) => string[],
    private readonly decode: (stored: (Stored | null)[], year: number, metric: Metric) => Decoded,
  ) {}

  /** Undefined unless the results reflect exactly that version. */
  async read(
    { store, dataset }: PartitionedDataset,
    version: number,
    metric: Metric,
    years: readonly number[],
  ): Promise<Decoded[] | undefined> {
    const fields = years.map((year) => this.namesIn(year).map((name) => resultField(name, metric.name)));
    const [storedVersion, edition, ...found] = await store.read(scopes.results(this.rollup, dataset), tables.results, [
      VERSION_FIELD,
      EDITION_FIELD,
      ...fields.flat(),
    ]);
    if (!storedVersion || bytesToJson(storedVersion) !== version) return undefined;
    if (!edition || bytesToJson(edition) !== RESULTS_EDITION) return undefined;
    return years.map((year, y) => {
      const parts = found.splice(0, fields[y]!.length);
      const key = [dataset, year, metric.kind, periodOf(metric), measureOf(metric), metric.name].join();
      return this.years.get(key, parts, () => {
        const stored = parts.map((bytes) => (bytes ? bytesToJson<Stored | null>(bytes) : null));
        return this.decode(stored, year, metric);
      });
    });
  }
}
