// A processor that is added to a store with data, or that was stopped for longer than changes are retained, cannot
// catch up from the changes. It backfills instead: it makes them again from the reports that the daily processor stores.
import { getOrCreate, isSummarised, range, splitByYear, yearOf } from '@epistream/model';
import { deriveValues } from '@epistream/statistics';
import {
  type Change,
  type DailyState,
  daysOfYears,
  definitionAt,
  LocationIndex,
  locationsAt,
  membersOf,
  type PartitionedDataset,
  readJson,
  readDefinition,
  readDescriptions,
  ReportReader,
  type RowValues,
  scopes,
  tables,
  type Transaction,
  vanished,
} from '@epistream/store';

/**
 * Those of the datasets in which the daily processor has closed a version that this partition has not reached.
 * Changes are durable before their version is closed, so a follower that has read them all and is behind has lost some.
 */
export async function findBehind(
  { store, scope }: Transaction,
  partition: number,
  datasets: readonly string[],
): Promise<[dataset: string, closed: DailyState][]> {
  const found = datasets.map(async (dataset): Promise<[string, DailyState][]> => {
    const [closed, own] = await Promise.all([
      readJson<DailyState>(store, scopes.partition('daily', partition), tables.datasets, dataset),
      readJson<{ version: number }>(store, scope, tables.datasets, dataset),
    ]);
    return closed && closed.version > (own?.version ?? 0) ? [[dataset, closed]] : [];
  });
  return (await Promise.all(found)).flat();
}

/** All that one partition holds at the version that it has closed, a page and a metric at a time. */
export async function* storedChanges(
  daily: PartitionedDataset,
  partition: number,
  { version, holds, years }: DailyState,
): AsyncGenerator<Pick<Change, 'members' | 'values'>> {
  const { store, dataset } = daily;
  const locationIndex = await LocationIndex.read(daily);
  const definition = definitionAt(
    await readDefinition(store, daily.scopes[partition]!, dataset, holds.definition),
    version,
  );
  const summarised = range(0, definition.size)
    .map((ordinal) => definition.at(ordinal))
    .filter(isSummarised);
  for (const [field, log] of await store.readAll(daily.scopes[partition]!, tables.descriptions(dataset))) {
    const page = Number(field);
    const locations = Array.from(locationsAt(readDescriptions(log), version));
    yield { members: [{ page, rows: membersOf(locations, definition.schema) }], values: [] };

    const present = locations.flatMap((location, row) => (location ? { id: location.id, row } : []));
    for (const metric of summarised) {
      const reader = new ReportReader(locationIndex, metric.name, daysOfYears(years ?? []), version);
      const byYear = new Map<number, RowValues[]>();
      (await reader.reports(present.map(({ id }) => id))).forEach((reports, i) => {
        for (const run of splitByYear(deriveValues(reports, metric))) {
          getOrCreate(byYear, yearOf(run.start), () => []).push({ row: present[i]!.row, ...run });
        }
      });
      yield { members: [], values: [...byYear].map(([year, rows]) => ({ metric: metric.name, year, page, rows })) };
    }
  }
  // History is only added to, so what was read is right unless it was deleted or lost meanwhile.
  const now = (await daily.states<DailyState>())[partition];
  if (!now || now.version < version || now.since > version) throw vanished(dataset);
}
