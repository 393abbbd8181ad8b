import {
  type Day,
  formatDay,
  InputError,
  type Period,
  periodOf,
  periodStart,
  type Rule,
  seriesOptionsOf,
  type WatchItem,
} from '@epistream/model';
import { daySpanOf } from '@epistream/store';
import type { QueryContext } from '../query';
import type { View } from '../view';
import { itemIdOf } from '../watch/item-id';
import { notApplied, NO_DAYS } from './rule';
import { findStretches, type Stretch, type Stretches } from './stretches';

/** An item's id comes from the start of its stretch, which is looked for this many days back, and then ever further. */
const FIRST_LOOK_BACK = 63;
const FURTHER = 6;

function figure(value: number): string {
  return value.toLocaleString(
    'en',
    Math.abs(value) < 10 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 1 },
  );
}

function itemOf(rule: Rule, stretch: Stretch, { meta }: Stretches): WatchItem {
  const { where, area, first, last, value, windowStart } = stretch;
  const { name, over = 1, 'at-least': atLeast } = rule;
  const period = String(meta.options.every);
  const date = formatDay(last);
  const labels = where.map((condition) => condition.slice(condition.indexOf('=') + 1)).join(', ');
  const metric = String(meta.options.metric);
  const what = labels ? `${metric} (${labels})` : metric;
  const scale = Number(rule.scale ?? 1);
  const per = rule.per === undefined ? '' : ` per ${scale === 1 ? '' : `${figure(scale)} `}${String(rule.per)}`;
  const when =
    period === 'day' && over === 1 ? `on ${date}` : `in the ${over === 1 ? period : `${over} ${period}s`} to ${date}`;
  return {
    id: itemIdOf(name, where, area, first),
    kind: 'rule',
    rule: name,
    metric,
    where,
    by: String(meta.options.by),
    areas: [area],
    from: formatDay(windowStart),
    date,
    value,
    expected: null,
    recurrence: null,
    text: `The rule “${name}” holds in ${area}: ${what} reached ${figure(value)}${per} ${when}, and its threshold is ${figure(atLeast)}.`,
  };
}

/** The dataset's last day, among the metrics of the same period as the rule's. A daily metric runs ahead of a weekly one. */
function lastDayFor(view: View, period: Period): Day | undefined {
  const { lastDay } = daySpanOf(view.metrics.filter((metric) => periodOf(metric) === period));
  return lastDay === null ? undefined : Math.min(lastDay, view.window.end - 1);
}

async function apply(view: View, context: QueryContext, rule: Rule): Promise<WatchItem[]> {
  const threshold = { options: seriesOptionsOf(rule), over: rule.over ?? 1, atLeast: rule['at-least'] };
  const { period = 'day' } = (await context.ask('series', { ...threshold.options, ...NO_DAYS })).meta;
  const lastDay = lastDayFor(view, period);
  if (lastDay === undefined) return [];
  const firstDay = daySpanOf(view.metrics).firstDay!;
  for (let back = FIRST_LOOK_BACK; ; back *= FURTHER) {
    const start = periodStart(lastDay - back, period);
    const found = await findStretches(view, context, threshold, { start, end: lastDay + 1 });
    const holding = found.stretches.filter(({ last }) => last === found.dates.at(-1));
    if (start > firstDay && holding.some(({ first }) => first === found.dates[0])) continue;
    return holding.sort((a, b) => b.value - a.value).map((stretch) => itemOf(rule, stretch, found));
  }
}

/** An item for each area in which a rule holds. A rule that cannot be applied gives a note, and stops no other. */
export async function ruleItems(view: View, context: QueryContext, rules: readonly Rule[]): Promise<WatchItem[]> {
  const items: WatchItem[] = [];
  for (const rule of rules) {
    try {
      for (const item of await apply(view, context, rule)) items.push(item);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      view.note(notApplied(rule, error));
    }
  }
  return items;
}
