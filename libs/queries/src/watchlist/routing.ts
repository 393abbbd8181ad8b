import {
  fold,
  groupBy,
  InputError,
  type Location,
  type Route,
  type RulesDocument,
  type WatchItem,
} from '@epistream/model';
import { groupIntoAreas } from '../areas';
import type { QueryContext } from '../query';
import type { View } from '../view';

/** Conditions on one column are alternatives, and those on different columns must all be met. */
export function meetsWhere(item: WatchItem, where: readonly string[]): boolean {
  const own = item.where.map(fold);
  const byColumn = groupBy(where.map(fold), (condition) => condition.split('=')[0]);
  return [...byColumn.values()].every((conditions) => conditions.some((condition) => own.includes(condition)));
}

/** Whether any of the locations lies in one of the item's areas. An item about a source has no area. */
export function isAmong(item: WatchItem, locations: readonly Location[]): boolean {
  return item.metric !== '' && groupIntoAreas(locations, item.by).some(({ name }) => item.areas.includes(name));
}

/** The locations that the names stand for. A name that the dataset lacks stands for none. */
async function locationsNamed(view: View, context: QueryContext, names: readonly string[]): Promise<Location[]> {
  const ids = new Set<string>();
  for (const location of names) {
    try {
      for (const row of (await context.ask('locations', { location })).data) ids.add(String(row.location));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return (await view.snapshot.locations(false)).filter(({ id }) => ids.has(id));
}

/** Gives the channels that an item's rule and the routes name. A route's area takes the items of any area that it overlaps. */
export async function routing(
  view: View,
  context: QueryContext,
  { rules, routes }: RulesDocument,
): Promise<(item: WatchItem) => string[]> {
  const routed = new Map<Route, Location[]>();
  for (const route of routes) if (route.area) routed.set(route, await locationsNamed(view, context, route.area));
  const takes = (route: Route, item: WatchItem): boolean =>
    (route.kind?.includes(item.kind) ?? true) &&
    (route.metric?.includes(item.metric) ?? true) &&
    meetsWhere(item, route.where ?? []) &&
    (!route.area || isAmong(item, routed.get(route)!));
  return (item) => {
    const naming = [...rules.filter(({ name }) => name === item.rule), ...routes.filter((route) => takes(route, item))];
    return [...new Set(naming.flatMap(({ notify = [] }) => notify))];
  };
}
