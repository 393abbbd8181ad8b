// Merges the locations that the user, now or with an earlier file, has said to be one.
import {
  getOrCreate,
  groupBy,
  InputError,
  type LocationFacts,
  locationIdFault,
  pathOf,
  type Publication,
  noteOf,
} from '@epistream/model';
import { quote } from '../wording';
import { factsOf, type PlaceContext } from './context';
import { filledMetrics, refuseDisagreement, reportOnOneDay } from './merge';
import { joined, renamed, type Spellings, withAliases } from './spellings';

export function parseAliases(texts: readonly string[]): Map<string, string> {
  const aliases = new Map<string, string>();
  for (const text of texts) {
    const [old = '', name = '', ...rest] = text.split('=').map((side) => side.trim());
    if (rest.length > 0 || locationIdFault(old) || locationIdFault(name) || old === name) {
      throw new InputError(`option alias must be OLD=NEW, as in Swaziland=Eswatini, not ${quote(text)}`);
    }
    aliases.set(old, name);
  }
  const chained = [...aliases.values()].find((name) => aliases.has(name));
  if (chained !== undefined) throw new InputError(`option alias gives ${quote(chained)} as both an old and a new name`);
  return aliases;
}

/** The id with a new name for the whole of it, or for any of its parts. */
export function aliased(location: LocationFacts, aliases: ReadonlyMap<string, string>): string {
  return (
    aliases.get(location.id) ??
    pathOf(location)
      .map((name) => aliases.get(name) ?? name)
      .join('/')
  );
}

/** Applies `--alias`, and what the dataset remembers of earlier merges. It comes before anything is looked up. */
export function applyAliases({ locations, metrics }: Publication, context: PlaceContext): Spellings[] {
  const { options, stored, replace, warnings } = context;
  const aliases = parseAliases(options.alias);
  const remembered = new Map(
    replace ? [] : [...stored.values()].flatMap(({ id, aliases = [] }) => aliases.map((alias) => [alias, id] as const)),
  );
  if (aliases.size + remembered.size === 0)
    return locations.map((part) => ({ location: part.location, parts: [part] }));

  const filled = filledMetrics(metrics);
  const byId = new Map(locations.map((part) => [part.location.id, part]));
  const groups = groupBy(locations, (part) => {
    const { id } = part.location;
    const given = aliased(part.location, aliases);
    const target =
      given !== id || stored.has(id) || [...aliases.values()].includes(id) ? undefined : remembered.get(id);
    const rival = target === undefined ? undefined : byId.get(target);
    return target === undefined || (rival && reportOnOneDay(part, rival, filled)) ? given : target;
  });
  const moved = groupBy([...stored.values()].map(factsOf), (location) => aliased(location, aliases));
  for (const [id, olds] of moved) if (olds.some((old) => old.id !== id)) getOrCreate(groups, id, () => []);
  const names = new Set(
    [...locations.map(({ location }) => location), ...stored.values()].flatMap((location) => [
      location.id,
      ...pathOf(location),
      ...(location.aliases ?? []),
    ]),
  );
  for (const old of aliases.keys())
    if (!names.has(old))
      warnings.add(noteOf('alias-unmatched', { name: old }, `--alias names ${quote(old)}, which matched no location`));

  return [...groups].map(([id, parts]) => {
    if (options.repeats !== 'add')
      parts.forEach((part, i) => parts.slice(0, i).forEach((other) => refuseDisagreement(other, part, filled)));
    const olds = moved.get(id) ?? [];
    const location = parts.length > 0 ? joined(parts).location : olds[0]!;
    const head = pathOf(location).length === 1 ? id : id.split('/')[0]!;
    const placed = location.id === id && parts.length > 0 ? location : renamed(location, { id, country: head });
    return {
      location: withAliases(
        placed,
        olds.map((old) => old.id),
      ),
      parts,
    };
  });
}
