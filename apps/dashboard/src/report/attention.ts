// What needs attention: the head of each dataset's watchlist.
import { countOf, InputError, type ListedItem, type WatchKind } from '@epistream/model';
import { capitalise, listOf, sentenceOf, showDate } from '../figures/format';
import { wholeOf, withinSentence } from '../figures/levels';
import { withNames } from '../figures/reader-notes';
import type { Scope } from '../figures/scope';
import { conditionsOf } from '../figures/strata';
import { nounOf, titleOf } from '../figures/wording';
import type { Finding, Report } from './report';
import type { Topic } from './topics';

const MAX_ITEMS = 10;
const MAX_NAMED = 3;
/** The queries write days for programs too. A bulletin writes them all in one way. */
const ISO_DATE = /\b\d{4}-(?:0\d|1[0-2])-[0-3]\d\b/g;

/** Each kind's heading, and what can be said of it with no figure. */
const KINDS: Record<WatchKind, readonly [heading: string, plain: string]> = {
  excess: ['Excess', 'more than history explains'],
  hotspot: ['Hotspot', 'more than history explains among neighbours'],
  rare: ['Rare', 'cases, where there have been next to none'],
  rule: ['Rule', 'one of the agency’s own rules holds'],
  onset: ['Season', 'the season has begun'],
  rising: ['Rising', 'a sustained rise'],
  silent: ['Silent', 'reports have stopped'],
};

/** One dataset's open items, the most pressing first, or why it has none to give. */
export interface Watched {
  readonly scope: Scope;
  readonly items: readonly ListedItem[];
  readonly refusal?: string;
}

export async function readWatchlist(scope: Scope): Promise<Watched> {
  const { params } = scope.settings;
  try {
    const { meta } = await scope.ask('watchlist', { metric: params.get('metric') || undefined, from: undefined });
    return { scope, items: (meta.items ?? []).filter(({ state }) => state === 'new' || state === 'acknowledged') };
  } catch (error) {
    if (error instanceof InputError) return { scope, items: [], refusal: error.message };
    throw error;
  }
}

export function isAboutTopic({ metric, where }: ListedItem, topic: Topic): boolean {
  return [topic, topic.positivity].some(
    (choice) =>
      choice?.metric.name === metric && conditionsOf(choice.labels).every((condition) => where.includes(condition)),
  );
}

function areaName(scope: Scope, id: string, by: string): string {
  return by === 'world' ? withinSentence(scope, wholeOf(scope)) : scope.directory.nameOf(id, by);
}

/** Such as `On the watchlist for Greyford.` A season's start or a rise needs no such word, as the level and trend tell it. */
export function watchedText(scope: Scope, items: readonly ListedItem[]): string[] {
  const events = items.filter(({ kind }) => kind !== 'onset' && kind !== 'rising');
  const names = [...new Set(events.flatMap(({ areas, by }) => areas.map((id) => areaName(scope, id, by))))];
  const rest = names.length > MAX_NAMED ? [`${names.length - MAX_NAMED} more`] : [];
  return names.length > 0 ? [`It is on the watchlist for ${listOf([...names.slice(0, MAX_NAMED), ...rest])}.`] : [];
}

/** An item has no text of its own where small counts are withheld. */
function textOf(scope: Scope, { kind, rule, metric: name, where, by, areas, date, text }: ListedItem): string {
  const nameOf = (id: string): string => areaName(scope, id, by);
  if (text !== '') return sentenceOf(withNames(text, areas, nameOf).replace(ISO_DATE, showDate));
  const metric = scope.metrics.find((other) => other.name === name);
  const labels = where.length > 0 && `(${where.map((condition) => condition.replace('=', ': ')).join(', ')})`;
  const series = [metric && nounOf(metric), labels].filter(Boolean).join(' ');
  const what = rule === undefined ? KINDS[kind][1] : `the rule “${rule}” holds`;
  return sentenceOf(`${series ? `${series} in ` : ''}${listOf(areas.map(nameOf))}: ${what}, up to ${showDate(date)}`);
}

/** Takes the datasets' items in turn, so that none crowds out another's most pressing. */
export function attentionOf(watched: readonly Watched[]): Report['attention'] {
  const subjectOf = ({ dataset }: Scope): string | undefined => (watched.length > 1 ? titleOf(dataset) : undefined);
  const all = watched
    .flatMap(({ scope, items }) => items.map((item, turn) => ({ scope, item, turn })))
    .sort((a, b) => a.turn - b.turn);
  const shown = all.slice(0, MAX_ITEMS).map(({ scope, item }): Finding => ({
    subject: [subjectOf(scope), KINDS[item.kind][0]].filter(Boolean).join(' · '),
    text: `${textOf(scope, item)}${item.state === 'acknowledged' ? ' This has been acknowledged.' : ''}`,
  }));
  const refused = watched.filter(({ refusal }) => refusal !== undefined);
  const isClear = all.length === 0 && refused.length < watched.length;
  return {
    items: isClear ? [{ text: 'The watchlist has no open item.' }] : shown,
    remarks: [
      ...(all.length > shown.length ? [`The watchlist has ${countOf(all.length - shown.length, 'more item')}.`] : []),
      ...refused.map(({ scope, refusal }) =>
        capitalise(`${subjectOf(scope) ?? 'this dataset'} has no watchlist: ${refusal}`),
      ),
    ],
  };
}
