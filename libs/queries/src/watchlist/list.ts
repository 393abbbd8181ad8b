// Makes one list of what the figures show, the agency's rules and its sources, and gives each item its state.
import { byState, continues, type ListedItem, type SourceStatus, VERSION, type WatchItem } from '@epistream/model';
import { type DatasetStatus, type Findings, readFindings, readMilestones, readWatchSettings } from '@epistream/store';
import type { QueryContext, Row } from '../query';
import type { View } from '../view';
import type { WatchOptions } from '../watch';
import { itemIdOf } from '../watch/item-id';
import { isAmong, meetsWhere, routing } from './routing';
import { ruleItems } from './rule-items';
import { stateOf } from './states';

/** What the signals processor has found in this dataset, at whatever version. */
async function storedFindings(status: DatasetStatus): Promise<Findings | undefined> {
  const findings = await readFindings(status.daily.store, status.id);
  if (!findings) return undefined;
  // Versions go on counting after a deletion, so only an earlier one can be that of another dataset of this name.
  if (findings.version === status.applied.daily.version) return findings;
  const first = (await readMilestones(status)).find(({ version }) => version);
  return findings.firstJob === first?.job ? findings : undefined;
}

function areCurrent(findings: Findings | undefined, version: number): findings is Findings {
  return findings?.version === version && findings.release === VERSION;
}

/** Whether the default list can be given with no model fitted. */
export async function hasCurrentFindings({ daily, id, applied }: DatasetStatus): Promise<boolean> {
  return areCurrent(await readFindings(daily.store, id), applied.daily.version);
}

function silenceOf({ source, lastChangeAt, error }: SourceStatus, today: string): WatchItem {
  const from = lastChangeAt?.slice(0, 10);
  return {
    id: itemIdOf(source, from),
    kind: 'silent',
    metric: '',
    where: [],
    by: 'source',
    areas: [source],
    from: from ?? today,
    date: from ?? today,
    value: null,
    expected: null,
    recurrence: null,
    text: `The source ${source} has brought nothing new since ${from ?? 'it was set up'}${error ? `: ${error}` : ''}.`,
  };
}

/** The options that narrow the tests narrow the rules' items too. */
async function keptOf(view: View, options: WatchOptions, items: WatchItem[]): Promise<WatchItem[]> {
  const isNarrowed = [options.location, options.country, options.continent, options.exclude].some(
    ({ length }) => length > 0,
  );
  const locations = isNarrowed && items.length > 0 ? await view.locations({ aggregates: true }) : undefined;
  return items.filter(
    (item) =>
      (options.metric ?? item.metric) === item.metric &&
      meetsWhere(item, options.where) &&
      (!locations || isAmong(item, locations)),
  );
}

export async function listItems(view: View, options: WatchOptions, context: QueryContext): Promise<ListedItem[]> {
  const { status, given } = context;
  const today = new Date().toISOString().slice(0, 10);
  const isDefault = Object.keys(given).every((name) => name === 'limit' || name === 'cursor');
  const [{ document, marks }, findings] = await Promise.all([
    readWatchSettings(status.daily.store, status.id),
    isDefault ? storedFindings(status) : undefined,
  ]);

  let found: readonly WatchItem[];
  if (areCurrent(findings, view.snapshot.metadata.version)) {
    for (const note of findings.notes) view.note(note);
    found = findings.items;
  } else {
    found = await (await import('../watch')).findItems(view, options);
  }
  const silences = isDefault ? status.sources.filter(({ stale }) => stale).map((one) => silenceOf(one, today)) : [];
  const all = [...(await keptOf(view, options, await ruleItems(view, context, document.rules))), ...silences, ...found];

  const notifyOf = await routing(view, context, document);
  const withdrawn = (findings?.withdrawn ?? []).filter(({ item }) => !all.some((other) => continues(other, item)));
  return [
    ...all.map((item) => ({ ...item, ...stateOf(item, marks, today), notify: notifyOf(item) })),
    ...withdrawn.map(({ item }) => ({ ...item, state: 'withdrawn' as const, notify: [] })),
  ].sort(byState);
}

export function rowOf(item: ListedItem, index: number): Row {
  const { kind, metric, where, areas, from, date, value, expected, recurrence, text, id, state } = item;
  return [
    index + 1,
    kind,
    metric,
    where.join('; '),
    areas.join('; '),
    from,
    date,
    value,
    expected,
    recurrence,
    text,
    id,
    state,
  ];
}
