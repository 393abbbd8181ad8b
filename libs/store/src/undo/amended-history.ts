// A dataset's history as it would have been had the undone ingestions never come. The stored history is only ever added
// to, so this one is worked out from it: an undo publishes its end, and `as-of` and the nowcasts read its course.
import { compareText, groupBy, type Location, type Metric, resolveSeries, type Schema } from '@epistream/model';
import type { CellChanges, IngestionEntry, MetricExtent } from '../format/daily-state';
import { noExtent } from '../format/extents';
import { correctedSchema } from '../reading/corrected-schema';
import { type DescriptionChange, LocationIndex } from '../reading/location-index';
import type { PartitionedDataset } from '../reading/partitioned-dataset';
import type { Patch } from '../reading/report-reader';
import { Snapshot } from '../reading/snapshot';
import { inSchemaOrder, readDefining, readVersionMetadata } from '../reading/version-metadata';
import { amendCatalogue, asEntry, type Catalogue, type Defined, metricOfSeries } from './amended-catalogue';
import { amendDescriptions } from './amended-places';
import { amendPatches, type Step } from './amended-series';
import { AmendedSurvey } from './amended-survey';
import { standingEntries } from './standing';
import { readStatement } from './statements';

/** What the dataset would have held after one ingestion, but for the figures themselves. */
export interface AmendedVersion extends Omit<Catalogue, 'series' | 'schema'> {
  /**
   * Its schema, and its series with the meaning that this gives them, the companions of withheld counts included. A
   * correction holds for it whether that is a later step or among `since`, which follow the last step.
   */
  meaning(since: readonly Defined[]): { schema: Schema; series: MetricExtent[] };
  /** In id order. */
  locations(includeRemoved?: boolean): Location[];
  readonly tally: CellChanges;
}

/** One series at one location. Both are oldest first, and they are one array where nothing undone has a bearing. */
export interface SeriesPatches {
  readonly name: string;
  readonly recorded: Patch[];
  readonly amended: Patch[];
}

/** Hears each series at each location that an undone ingestion has a bearing on. */
export type SeriesVisitor = (location: string, patches: SeriesPatches) => void;

function inOrder(patches: readonly Patch[]): Patch[] {
  return patches.toSorted((a, b) => a.version - b.version);
}

/** By location, all those that renames link it with, itself included. */
function linkedLocations(steps: readonly Step[]): Map<string, readonly string[]> {
  const linked = new Map<string, readonly string[]>();
  for (const pair of steps.flatMap(({ statement }) => statement?.renames ?? [])) {
    const group = [...new Set(pair.flatMap((id) => linked.get(id) ?? id))];
    for (const id of group) linked.set(id, group);
  }
  return linked;
}

function locationsAfter(changes: readonly DescriptionChange[], version: number, includeRemoved: boolean): Location[] {
  const latest = new Map<string, Location | null>();
  for (const change of changes) {
    if (change.version <= version && (change.location || !includeRemoved)) latest.set(change.id, change.location);
  }
  return [...latest.values()].filter((location) => location !== null).sort((a, b) => compareText(a.id, b.id));
}

export class AmendedHistory {
  private readonly linked: ReadonlyMap<string, readonly string[]>;
  /** By name, every series that the dataset has ever had, as it was last declared. */
  readonly series: ReadonlyMap<string, Metric>;
  /** By version, whether it belongs to a step that does not stand. */
  private readonly isVoid: boolean[] = [];

  private constructor(
    private readonly daily: PartitionedDataset,
    /** The first stands for all the ingestions before any that was undone. Those are `earlier`. */
    readonly steps: readonly Step[],
    private readonly earlier: readonly IngestionEntry[],
    private readonly definitions: readonly Defined[],
  ) {
    this.linked = linkedLocations(steps);
    const declared = definitions.flatMap(({ message }) => (message.type === 'metrics' ? message.metrics : []));
    this.series = new Map(declared.map((series) => [series.name, series]));
    for (const { version, stands } of steps) while (this.isVoid.length <= version) this.isVoid.push(!stands);
  }

  /**
   * `entries` are the dataset's ingestions from the first. An undo that is yet to be published may follow them, with
   * no version.
   */
  static async read(daily: PartitionedDataset, entries: readonly IngestionEntry[]): Promise<AmendedHistory> {
    const standing = new Set(standingEntries(entries));
    const closed = entries.filter(({ version }) => version !== undefined);
    const firstVoid = closed.findIndex((entry) => !standing.has(entry));
    const earlier = closed.slice(0, firstVoid < 0 ? undefined : firstVoid);
    const steps: Step[] = [{ version: earlier.at(-1)?.version ?? 0, stands: true }];
    for (const entry of closed.slice(earlier.length)) {
      steps.push({
        entry,
        version: entry.version!,
        stands: standing.has(entry),
        statement: await readStatement(daily, entry),
      });
    }
    return new AmendedHistory(daily, steps, earlier, await readDefining(daily));
  }

  /** Each location's series, with their patches up to the snapshot's version, a few locations at a time. */
  async *patches(
    recorded: Snapshot,
    names: readonly string[],
    locations: readonly Location[],
    from?: number,
  ): AsyncGenerator<[Location, SeriesPatches[]][]> {
    const renamed =
      this.linked.size === 0 ? [] : (await recorded.locations(true)).filter(({ id }) => this.linked.has(id));
    const ofRenamed = new Map<string, ReadonlyMap<string, Patch[]>>();
    for await (const chunk of renamed.length === 0 ? [] : recorded.patchesOfMany(names, renamed, from)) {
      for (const [{ id }, patches] of chunk) ofRenamed.set(id, patches);
    }
    for await (const chunk of recorded.patchesOfMany(names, locations, from)) {
      yield chunk.map(([location, patches]) => {
        const { id } = location;
        const group = (this.linked.get(id) ?? [id]).map(
          (one) => [one, one === id ? patches : ofRenamed.get(one)] as const,
        );
        // A rename may move a series to a location that was never recorded to have it.
        const held = new Set(group.flatMap(([, own]) => [...(own?.keys() ?? [])]));
        const series = [...held].map((name) => {
          const byLocation = new Map(group.map(([one, own]) => [one, inOrder(own?.get(name) ?? [])]));
          return this.amend(name, id, byLocation, recorded.metadata.version);
        });
        return [location, series];
      });
    }
  }

  /** Reads every series once, and gives by version what the dataset would have held after each step that is wanted. */
  async survey(isWanted: (step: Step) => boolean, visit?: SeriesVisitor): Promise<Map<number, AmendedVersion>> {
    const { daily, steps, definitions, earlier } = this;
    const survey = new AmendedSurvey(steps, isWanted);
    const recorded = new Snapshot(daily, (await readVersionMetadata(daily, [steps.at(-1)!.version]))[0]!);
    const locations = await recorded.inStoredOrder(await recorded.locations(true));
    for await (const chunk of this.patches(recorded, [...this.series.keys()], locations)) {
      for (const [{ id }, series] of chunk) {
        for (const patches of series) {
          survey.add(this.series.get(patches.name)!, id, patches.amended);
          if (patches.amended !== patches.recorded) visit?.(id, patches);
        }
      }
    }

    const descriptions = this.amendedDescriptions(await LocationIndex.read(daily), survey);
    const reportedIn = (step: number): Metric[] => [...survey.begun[step]!];
    const catalogues = [...amendCatalogue({ steps, definitions, earlier, reportedIn })];
    const schemas = this.schemaChanges(catalogues);
    const versions = new Map<number, AmendedVersion>();
    for (const [index, { version }] of steps.entries()) {
      const [catalogue, extents, tally] = [catalogues[index]!, survey.extents[index], survey.tallies[index]!];
      if (!extents) continue;
      const meaning: AmendedVersion['meaning'] = (since) => {
        const schema = correctedSchema(catalogue.schema, [...schemas.slice(index + 1), ...since].map(asEntry));
        const series = inSchemaOrder([...catalogue.series.values()], schema).map((one) => ({
          ...resolveSeries(schema, one),
          ...(extents.get(one.name) ?? noExtent()),
        }));
        return { schema, series };
      };
      const { title, credit, generated } = catalogue;
      const locations = (includeRemoved = false): Location[] => locationsAfter(descriptions, version, includeRemoved);
      versions.set(version, { title, credit, generated, meaning, locations, tally });
    }
    return versions;
  }

  /** By step, the schema as the log would have set it, so that a standing correction holds for the steps before it. */
  private schemaChanges(catalogues: readonly Catalogue[]): Defined[] {
    return this.steps.map(({ version, stands, statement }, index) => {
      const said = stands ? statement : undefined;
      const change = said?.corrects ? 'correction' : said?.replaces === 'all' ? 'replacement' : 'extension';
      return { version, message: { type: 'schema', schema: catalogues[index]!.schema, change } };
    });
  }

  /** `group` holds the recorded patches of the location, and of those that renames link it with. */
  private amend(name: string, id: string, group: ReadonlyMap<string, Patch[]>, upTo: number): SeriesPatches {
    const recorded = group.get(id)!;
    const isTouched = [...group.values()].some((patches) => patches.some(({ version }) => this.isVoid[version]));
    if (!isTouched) return { name, recorded, amended: recorded };
    const steps = this.steps.filter(({ version }) => version <= upTo);
    const [first, last] = [steps[0]!.version, steps.at(-1)!.version];
    const metric = metricOfSeries(this.series.get(name)!, this.series);
    const amended = [
      ...recorded.filter(({ version }) => version <= first),
      ...amendPatches(steps, { name, metric }, group)
        .get(id)!
        .filter(({ version }) => version > first),
      ...recorded.filter(({ version }) => version > last),
    ];
    return { name, recorded, amended };
  }

  private amendedDescriptions(locationIndex: LocationIndex, survey: AmendedSurvey): DescriptionChange[] {
    const recorded = groupBy(locationIndex.history(), ({ id }) => id);
    const groups = new Set([...recorded.keys()].map((id) => this.linked.get(id) ?? [id]));
    return [...groups].flatMap((ids) => {
      const group = new Map(ids.filter((id) => recorded.has(id)).map((id) => [id, recorded.get(id)!]));
      return amendDescriptions(this.steps, group, (id, step) => survey.hasReports(id, step));
    });
  }
}
