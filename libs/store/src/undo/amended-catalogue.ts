// Replays what the standing ingestions said of a dataset as a whole: its series, their schema, and its title.
import { type Metric, publicNameOf, type Schema } from '@epistream/model';
import type { IngestionEntry } from '../format/daily-state';
import { Definition, type DefinitionEntry } from '../format/definition';
import { type Caption, replacesMetric, type Statement, valueIn } from '../format/statement';
import type { Defining } from '../ports/messages';
import type { Step } from './amended-series';
import { nextSchema, schemaWithout } from './next-schema';
import { rebaseCorrection } from './rebased-correction';

export interface Catalogue extends Caption {
  readonly series: ReadonlyMap<string, Metric>;
  readonly schema: Schema;
  readonly generated: boolean;
}

export interface Defined {
  readonly version: number;
  readonly message: Defining;
}

/** Only a definition that is stored needs an id. */
export function asEntry({ version, message }: Defined): DefinitionEntry {
  return { version, change: message, id: '' };
}

/** The metric under whose name a series is replaced. A companion of withheld counts goes with the series that it marks. */
export function metricOfSeries(series: Metric, all: ReadonlyMap<string, Metric>): string {
  return publicNameOf((series.withholds === undefined ? undefined : all.get(series.withholds)) ?? series);
}

/** The catalogue as the log made it, one version after another. */
class RecordedCatalogue {
  /** Each as it was declared, whatever the schema has since made of it. */
  readonly series = new Map<string, Metric>();
  generated = false;
  private definition = Definition.EMPTY;

  constructor(private readonly definitions: readonly Defined[]) {}

  /** Where the log has given none, as an earlier release's does not, it is the one that the series imply. */
  get schema(): Schema {
    return this.definition.schema;
  }

  /** Gives the series that were declared on the way. */
  readUpTo(last: number): Metric[] {
    const entries = this.definitions.slice(this.definition.entries.length).filter(({ version }) => version <= last);
    this.definition = this.definition.extended(entries.map(asEntry));
    return entries.flatMap(({ message }) => {
      if (message.type === 'removal') for (const name of message.metrics) this.series.delete(name);
      if (message.type !== 'metrics') return [];
      this.generated ||= message.generated;
      const added = message.metrics.filter(({ name }) => !this.series.has(name));
      for (const series of added) this.series.set(series.name, series);
      return added;
    });
  }
}

/** An earlier release's entry repeats the title that the dataset had, so only one that differs was given. */
function captionAfter(held: Caption, { entry, statement }: Step, recorded: Caption): Caption {
  const of = (field: keyof Caption): string | undefined => {
    if (statement) return statement.given?.[field] ?? held[field] ?? statement.offered?.[field];
    return entry![field] === recorded[field] ? held[field] : (entry![field] ?? held[field]);
  };
  return { title: of('title'), credit: of('credit') };
}

function recordedCaption(before: Caption, { title, credit, resets }: IngestionEntry): Caption {
  return resets ? { title, credit } : { title: title ?? before.title, credit: credit ?? before.credit };
}

/** `said` holds what the step said of the schema, and `declared` its series. */
function catalogueAfter(
  held: Catalogue,
  said: Pick<Statement, 'schema' | 'corrects' | 'replaces'>,
  declared: readonly Metric[],
  recorded: ReadonlyMap<string, Metric>,
): Catalogue {
  const own = new Map(declared.map((series) => [series.name, series]));
  const isRemoved = (series: Metric): boolean =>
    (said.replaces === 'all' || !own.has(series.name)) && replacesMetric(said, metricOfSeries(series, held.series));
  const before = [...held.series.values()];
  const [kept, removed] = [before.filter((series) => !isRemoved(series)), before.filter(isRemoved)];
  const series = new Map(kept.map((one) => [one.name, one]));
  for (const one of declared) if (!series.has(one.name)) series.set(one.name, one);
  // A file is read in the light of the stored schema, so its own may repeat what an undone file had brought.
  const strays = [...recorded.values()].filter(({ name }) => !series.has(name) && !held.series.has(name));
  const schema = nextSchema(held.schema, said, { kept, removed, declared });
  // Every step's catalogue is kept, and most have the series of the one before.
  const isAsBefore = removed.length === 0 && series.size === held.series.size;
  return {
    ...held,
    series: isAsBefore ? held.series : series,
    schema: schemaWithout(schema, strays, [...series.values()]),
  };
}

export interface CatalogueHistory {
  /** The first is the step before any that was undone. */
  readonly steps: readonly Step[];
  readonly definitions: readonly Defined[];
  /** The ingestions up to and including the first step's. */
  readonly earlier: readonly IngestionEntry[];
  /** The series that would have had their first report, or their first for a while, in the step with that index. */
  readonly reportedIn: (step: number) => readonly Metric[];
}

/** The catalogue after each step in turn, had only the standing ones come. */
export function* amendCatalogue({ steps, definitions, earlier, reportedIn }: CatalogueHistory): Generator<Catalogue> {
  const recorded = new RecordedCatalogue(definitions);
  recorded.readUpTo(steps[0]!.version);
  let caption = earlier.reduce(recordedCaption, {});
  const generated = earlier.findLast(({ resets }) => resets)?.resets?.generated === false ? false : recorded.generated;
  let held: Catalogue = { ...caption, series: new Map(recorded.series), schema: recorded.schema, generated };
  yield held;
  for (const [index, step] of steps.entries()) {
    if (index === 0) continue;
    const { statement, stands, version, entry } = step;
    const { generated: wasGenerated, schema: schemaBefore } = recorded;
    const added = recorded.readUpTo(version);
    if (stands) {
      const all = [...recorded.series.values()];
      const declared = statement ? all.filter(({ name }) => valueIn(statement.metrics, name)) : added;
      const corrects = statement?.corrects && rebaseCorrection(schemaBefore, statement.corrects, held.schema);
      held = {
        ...catalogueAfter(
          held,
          statement ? { ...statement, corrects } : { schema: recorded.schema },
          declared,
          recorded.series,
        ),
        ...captionAfter(held, step, caption),
        generated:
          (held.generated && statement?.replaces !== 'all') ||
          (statement ? statement.generated === true : recorded.generated && !wasGenerated),
      };
    }
    // Other producers' reports keep their series, whoever declared it.
    const { series } = held;
    const reported = reportedIn(index).filter(({ name }) => !series.has(name));
    if (reported.length > 0) held = catalogueAfter(held, { schema: recorded.schema }, reported, recorded.series);
    caption = recordedCaption(caption, entry!);
    yield held;
  }
}
