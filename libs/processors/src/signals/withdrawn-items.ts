// An item leaves the list when its event ends, when another item explains it better, or when a revision shows that it
// never was. Only the last is a withdrawal, and the item's own figure tells it from the others.
import { type QueryResult, type RawOptions, type RulesDocument, sumOf, type WatchItem } from '@epistream/model';
import type { Followed } from './followed-items';

/** An event of an earlier period stands while it keeps this share of its excess. */
const STANDING_SHARE = 0.5;

type AskSeries = (options: RawOptions) => Promise<QueryResult | undefined>;

/** The sum over the item's areas and days. It is 0 when its series or its places are gone. */
async function figureOf(item: WatchItem, ask: AskSeries, asOf?: number): Promise<number> {
  const { metric, where, by, areas, from, date: to } = item;
  const result = await ask({ metric, where, by, from, to, every: 'all', 'as-of': asOf });
  return sumOf(result?.data ?? [], ({ area, value }) => (areas.includes(String(area)) ? Number(value) : 0));
}

async function isUndone(
  { item, ingestion }: Followed,
  lastDate: string | null,
  { rules }: RulesDocument,
  ask: AskSeries,
): Promise<boolean> {
  if (item.value === null || item.kind === 'silent') return false;
  const rule = rules.find(({ name }) => name === item.rule);
  if (item.kind === 'rule' && !rule) return false;
  const [then, now] = [await figureOf(item, ask, ingestion), await figureOf(item, ask)];
  if (!(now < then)) return false;
  const revised = (item.value * now) / then;
  if (rule) return revised < rule['at-least'];
  const expected = item.expected ?? 0;
  return lastDate === null || item.date >= lastDate || revised - expected < STANDING_SHARE * (item.value - expected);
}

/** Of events that are no longer listed, those that a revision has undone. */
export async function findWithdrawn(
  unlisted: readonly Followed[],
  lastDate: string | null,
  document: RulesDocument,
  ask: AskSeries,
): Promise<Followed[]> {
  const withdrawn: Followed[] = [];
  for (const followed of unlisted) if (await isUndone(followed, lastDate, document, ask)) withdrawn.push(followed);
  return withdrawn;
}
