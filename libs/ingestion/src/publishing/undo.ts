// Works out the dataset without an ingestion, and the messages that make the stored one into that. It goes by the last
// closed version alone, so an attempt that follows a crash sends the same, and states the same.
import {
  blankRun,
  type Day,
  getOrCreate,
  InputError,
  isSameDocument,
  type Location,
  type Metric,
  offPeriodFault,
  type Run,
  spanOf,
  trimRun,
  valueOn,
} from '@epistream/model';
import {
  type Addressed,
  AmendedHistory,
  type AmendedVersion,
  type IngestionEntry,
  type IngestionFacts,
  type IngestionLabel,
  daysOfYears,
  readStatement,
  readVersionFacts,
  replayPatches,
  type Statement,
} from '@epistream/store';
import type { Baseline } from './baseline';
import { withWeekEnds } from './definitions';
import { CELLS_AT_ONCE, type LocationMessage, sizeOf } from './differences';
import { warningFacts } from './log-writer';
import { ExactCells } from './stated-cells';
import { targetOf, toggledBy, type UndoRequest, undoWarnings } from './undo-target';

export interface UndoPlan {
  /** Sent in this order. */
  readonly opening: readonly Addressed[];
  readonly batches: Iterable<readonly LocationMessage[]>;
  readonly closing: readonly Addressed[];
  readonly statement: Statement;
  readonly facts: Omit<IngestionFacts, keyof IngestionLabel>;
}

/** What one series at one location has to become. */
interface Restoration {
  readonly reports: Run;
  withdrawn: Day[];
  /** The spans of days that hold all of those, and no record of another producer's. */
  spans: Day[];
}

/** By series, then by location. */
type Restorations = Map<string, Map<string, Restoration>>;

function restorationOf(amended: Run, recorded: Run): Restoration | undefined {
  const { start, end } = spanOf([amended, recorded]);
  const reports = blankRun(start, end);
  const withdrawn: Day[] = [];
  const spans: Day[] = [];
  for (let day = start; day < end; day++) {
    const value = valueOn(amended, day);
    if (Object.is(value, valueOn(recorded, day))) continue;
    if (Number.isNaN(value)) withdrawn.push(day);
    else reports.values[day - start] = value;
    [spans[0], spans[1]] = [spans[0] ?? day, day + 1];
  }
  const kept = trimRun(reports);
  return spans.length > 0
    ? { reports: { start: kept.start, values: kept.values.slice() }, withdrawn, spans }
    : undefined;
}

/** What an earlier attempt at the undo has sent is among the `received` too, and is known by its values. */
function spare(own: Restoration, received: Run): void {
  received.values.forEach((value, i) => {
    const day = received.start + i;
    if (Number.isNaN(value) || value === valueOn(own.reports, day)) return;
    if (!Number.isNaN(valueOn(own.reports, day))) own.reports.values[day - own.reports.start] = NaN;
    own.withdrawn = own.withdrawn.filter((other) => other !== day);
    if (day >= own.spans[0]! && day < own.spans.at(-1)!) own.spans = [...own.spans, day, day + 1].sort((a, b) => a - b);
  });
}

/** A record that another producer has sent since the last barrier is a later ingestion, and keeps its effect. */
async function spareOutsideRecords(restorations: Restorations, { head, locationIndex }: Baseline): Promise<void> {
  if (head.states.every(({ received }) => received === 0)) return;
  const days = daysOfYears(head.yearBounds);
  const reader = head.readerOf(locationIndex, new Map([...restorations.keys()].map((name) => [name, days])));
  const ids = new Set([...restorations.values()].flatMap((byLocation) => [...byLocation.keys()]));
  for (const id of locationIndex.inOrdinalOrder([...ids], (one) => one)) {
    for (const [series, patches] of (await reader.patches([id]))[0]!) {
      const own = restorations.get(series)!.get(id);
      if (own) spare(own, replayPatches(patches.filter(({ version }) => version === head.openVersion)));
    }
  }
}

/** Refuses here what the daily processor would set aside, so that an undo is applied whole or not at all. */
function checkPeriods(series: readonly Metric[], restorations: Restorations): void {
  for (const one of series) {
    const fault = offPeriodFault(
      one,
      [...(restorations.get(one.name)?.values() ?? [])].map(({ reports }) => reports),
    );
    if (fault) throw new InputError(`later ingestions have come to depend on this one, so undo those first: ${fault}`);
  }
}

function* messagesOf(
  restorations: Restorations,
  locations: readonly Location[],
  { head, locationIndex }: Baseline,
): Generator<LocationMessage> {
  const { dataset } = head.daily;
  const stored = new Map(locationIndex.locations(head.openVersion - 1).map((location) => [location.id, location]));
  for (const description of locations) {
    const { id: location } = description;
    if (!isSameDocument(stored.get(location), description)) yield { type: 'location', dataset, location, description };
    stored.delete(location);
  }
  for (const [metric, byLocation] of restorations) {
    for (const [location, { reports, withdrawn: days }] of byLocation) {
      const run = trimRun(reports);
      if (run.values.length > 0) yield { type: 'reports', dataset, location, runs: new Map([[metric, run]]) };
      if (days.length > 0) yield { type: 'withdrawal', dataset, location, metric, days };
    }
  }
  for (const location of stored.keys()) yield { type: 'location', dataset, location, description: null };
}

function* inBatches(messages: Iterable<LocationMessage>): Generator<LocationMessage[]> {
  let [batch, cells]: [LocationMessage[], number] = [[], 0];
  for (const message of messages) {
    batch.push(message);
    if ((cells += sizeOf(message)) < CELLS_AT_ONCE) continue;
    yield batch;
    [batch, cells] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** An undo says which cells it wrote only so that other producers' records in its version can be told from them. */
function statementOf(restorations: Restorations): Statement {
  const cells = new ExactCells();
  for (const [series, byLocation] of restorations)
    for (const [id, { spans }] of byLocation) cells.add(id, series, spans);
  return { metrics: [['', true]], cells: cells.ranges(), places: [['', null]] };
}

/** The ingestions with no statement that brought more cells than they changed. */
async function unrecordedRepeats(history: AmendedHistory, { head }: Baseline): Promise<Set<IngestionEntry>> {
  const entries = history.steps.flatMap(({ entry, stands, statement }) => (entry && stands && !statement ? entry : []));
  const facts = await readVersionFacts(
    head.daily,
    entries.map(({ version }) => version!),
  );
  const repeated = ({ cells }: IngestionEntry, i: number): boolean => {
    const { added, revised, received } = facts[i]!.tally;
    return (cells ?? received) > added + revised;
  };
  return new Set(entries.filter(repeated));
}

function factsOf(
  { title, credit, generated }: AmendedVersion,
  locations: readonly Location[],
): Partial<IngestionFacts> {
  const attributes = [...new Set(locations.flatMap((location) => Object.keys(location.attributes)))];
  return { title, credit, cells: 0, resets: { attributes, generated } };
}

/** Throws an `InputError` when the ingestion cannot be taken back. */
export async function planUndo(label: IngestionLabel, request: UndoRequest, baseline: Baseline): Promise<UndoPlan> {
  const { head } = baseline;
  const entries = await head.ingestions();
  const target = targetOf(head.daily.dataset, entries, request);
  const undo = { ...label, ...target, warnings: [] };
  const history = await AmendedHistory.read(head.daily, [...entries, undo]);
  const last = history.steps.at(-1)!;

  const restorations: Restorations = new Map();
  const versions = await history.survey(
    (step) => step === last,
    (id, { name, amended, recorded }) => {
      const restoration = restorationOf(replayPatches(amended), replayPatches(recorded));
      if (restoration) getOrCreate(restorations, name, () => new Map<string, Restoration>()).set(id, restoration);
    },
  );
  const amended = versions.get(last.version)!;
  const { schema, series: extents } = amended.meaning([]);
  const series = extents.map(({ cells, locations, firstDay, lastDay, ...one }): Metric => one);
  checkPeriods(series, restorations);
  await spareOutsideRecords(restorations, baseline);

  const toggled = toggledBy(entries, undo);
  const statements = new Map<IngestionEntry, Statement | undefined>();
  for (const entry of toggled) statements.set(entry, await readStatement(head.daily, entry));
  const isCorrection = [...statements.values()].some((statement) => statement?.corrects);
  const change = toggled.some(({ anew }) => anew) ? 'replacement' : isCorrection ? 'correction' : 'extension';
  const unrecorded = await unrecordedRepeats(history, baseline);
  const warnings = undoWarnings({
    entries,
    undo,
    repeatsUnrecorded: (entry) => unrecorded.has(entry),
    renames: (entry) => statements.get(entry)?.renames !== undefined,
  });
  const moved = series.filter(({ name, weekEnds }) => history.series.get(name)!.weekEnds !== weekEnds);
  const kept = new Set(series.map(({ name }) => name));
  const locations = amended.locations();
  return {
    opening: [
      ...head.settingSchema(withWeekEnds(schema, moved), change),
      ...head.declaring({ dataset: undefined, metrics: series, locations: [], warnings: [] }),
    ],
    batches: inBatches(messagesOf(restorations, locations, baseline)),
    closing: head.removing(head.metrics.flatMap(({ name }) => (kept.has(name) ? [] : name))),
    statement: statementOf(restorations),
    facts: { ...factsOf(amended, locations), ...target, ...warningFacts(warnings) },
  };
}
