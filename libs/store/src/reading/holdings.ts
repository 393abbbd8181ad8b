import type { Metric } from '@epistream/model';
import type { DailyState, PartitionMetadata } from '../format/daily-state';
import type { Definition } from '../format/definition';
import { Extents } from '../format/extents';
import { readDefinition, vanished } from '../format/stored-definitions';
import type { Store } from '../ports/store';

/** One partition's metadata, with the definition and the extents that it names. */
export interface Holding {
  readonly holds: PartitionMetadata;
  readonly definition: Definition;
  readonly extents: Extents;
}

/** The definition is the open version's, and the extents are those of the last version closed. */
export async function readHolding(store: Store, scope: string, dataset: string, state: DailyState): Promise<Holding> {
  const { holds, version } = state;
  const [definition, extents] = await Promise.all([
    readDefinition(store, scope, dataset, holds.definition),
    Extents.read(store, scope, dataset, [{ version, mark: holds.extents }]),
  ]);
  if (!extents) throw vanished(dataset);
  return { holds, definition, extents: extents[0]! };
}

/** The series of any partition. They differ only where a record has declared a stratum on its own partition. */
export function seriesOfAll(holdings: readonly Holding[]): readonly Metric[] {
  const definitions = [...new Map(holdings.map(({ definition }) => [definition.mark?.id, definition])).values()];
  if (definitions.length === 1) return definitions[0]!.series;
  const byName = new Map<string, Metric>();
  for (const { series } of definitions) for (const one of series) if (!byName.has(one.name)) byName.set(one.name, one);
  return [...byName.values()];
}

/** A definition need not say on which day its weeks end. The partition's first report then does. */
export function withSettledWeeks(series: Metric, { weekEnds }: PartitionMetadata): Metric {
  const isOpen = weekEnds && series.period === 'week' && !series.weekEnds && Object.hasOwn(weekEnds, series.name);
  return isOpen ? { ...series, weekEnds: weekEnds[series.name]! } : series;
}
