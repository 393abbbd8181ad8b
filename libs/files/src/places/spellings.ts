// Makes one location of the spellings of one place, within a file and between the file and its dataset.
import {
  EMPTY_RUN,
  getOrCreate,
  groupBy,
  InputError,
  listSome,
  type LocationFacts,
  locationIdFault,
  type LocationReports,
  parentIdOf,
  pathOf,
  type Publication,
  spanOf,
  valueOn,
} from '@epistream/model';
import { areToldApart, codeKey, countryKey, placeKey } from '@epistream/places';
import { quote } from '../wording';
import { factsOf, type PlaceContext } from './context';
import { filledMetrics, refuseDisagreement, reportOnOneDay } from './merge';

/** One location, and the file's spellings of it, the latest last. */
export interface Spellings {
  location: LocationFacts;
  readonly parts: readonly LocationReports[];
}

type KeyOf = (location: LocationFacts) => string | undefined;

/** More names than this under one key show a placeholder or a parent's code, and not a place that was renamed. */
const MAX_SPELLINGS = 4;

function withAliases(location: LocationFacts, others: readonly string[]): LocationFacts {
  const aliases = [...new Set([...(location.aliases ?? []), ...others])].filter((id) => id !== location.id);
  return aliases.length > 0 ? { ...location, aliases } : location;
}

/** The facts of the last part win, and the earlier ones fill in what it leaves out. */
function joined(parts: readonly LocationReports[]): Spellings {
  const facts = parts.map(({ location }) => location);
  const location = facts.reduce((earlier, later) => ({
    ...earlier,
    ...later,
    ...(earlier.attributes && { attributes: { ...earlier.attributes, ...later.attributes } }),
  }));
  return {
    location: withAliases(
      location,
      facts.map(({ id }) => id),
    ),
    parts,
  };
}

/** The location under another id. What followed from its old spelling is left for the dataset or a look-up to give. */
function renamed(location: LocationFacts, { id, country, province }: LocationFacts): LocationFacts {
  return withAliases({ ...location, id, country, province }, [location.id]);
}

function parseAliases(texts: readonly string[]): Map<string, string> {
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
function aliased(location: LocationFacts, aliases: ReadonlyMap<string, string>): string {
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
    if (!names.has(old)) warnings.add(`--alias names ${quote(old)}, which matched no location`);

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

/** The gazetteer's subdivisions are slow to load, and a publisher that names countries spells their parts one way. */
function keysFor({ heading, options }: PlaceContext, isAcrossFiles: boolean): KeyOf[] {
  const isOpen = isAcrossFiles || heading !== undefined || options.in !== undefined;
  return [isOpen ? placeKey : countryKey, codeKey];
}

/** In a file of vintages, a new spelling repeats the days of the old one, so only the rows of one vintage can clash. */
function clashTest({ metrics, vintages }: Publication): (one: Spellings, other: Spellings) => boolean {
  const filled = filledMetrics(metrics);
  const clash = (ones: readonly LocationReports[], others: readonly LocationReports[]): boolean =>
    ones.some((one) => others.some((other) => reportOnOneDay(one, other, filled)));
  const within = (locations: readonly LocationReports[], { parts }: Spellings): LocationReports[] =>
    locations.filter(({ location }) => parts.some((part) => part.location.id === location.id));
  return (one, other) =>
    clash(one.parts, other.parts) &&
    (vintages?.some((vintage) => {
      const locations = vintage.locations();
      return clash(within(locations, one), within(locations, other));
    }) ??
      true);
}

function lastFigureOf({ reports }: LocationReports, filled: ReadonlySet<string>): number {
  const runs = [...reports].map(([metric, { start, values }]) => ({
    start,
    values: values.subarray(
      0,
      values.findLastIndex((value) => !Number.isNaN(value) && !(value === 0 && filled.has(metric))) + 1,
    ),
  }));
  return spanOf(runs).end;
}

/** Joins the spellings that the gazetteer or a code shows to be one place, under the later one. */
export function joinSpellings(
  all: readonly Spellings[],
  publication: Publication,
  context: PlaceContext,
): { joined: Spellings[]; keptApart: Set<string> } {
  const keptApart = new Set<string>();
  const clash = clashTest(publication);
  const filled = filledMetrics(publication.metrics);
  const [merges, clashes]: [string[], string[]] = [[], []];
  let current = [...all];
  // Where every location reports on one day, as in most large files, a shared code can merge none of them.
  const day = all[0]?.parts[0] ? lastFigureOf(all[0].parts[0], filled) - 1 : 0;
  const metric = publication.metrics.find(({ name }) => !filled.has(name))?.name ?? '';
  const hasFigure = ({ reports }: LocationReports): boolean =>
    !Number.isNaN(valueOn(reports.get(metric) ?? EMPTY_RUN, day));
  const isDense = !publication.vintages && all.every(({ parts }) => parts.some(hasFigure));
  for (const keyOf of keysFor(context, false).filter((keyOf) => keyOf !== codeKey || !isDense)) {
    const replaced = new Map<Spellings, Spellings[]>();
    for (const [key, group] of groupBy(current, ({ location }) => keyOf(location))) {
      if (key === undefined || group.length === 1 || group.length > MAX_SPELLINGS) continue;
      const pairs = group.flatMap((one, i) => group.slice(0, i).map((other) => [other, one] as const));
      if (keyOf === codeKey && pairs.some(([a, b]) => areToldApart(a.location, b.location))) continue;
      const clashing = pairs.find(([a, b]) => clash(a, b));
      // Two that the dataset holds apart stay so, since an earlier file may have given both on one day.
      if (clashing || group.filter(({ location }) => context.stored.has(location.id)).length > 1) {
        if (keyOf === codeKey) continue;
        const ids = (clashing ?? pairs[0]!).map(({ location }) => location.id);
        clashes.push(ids.map(quote).join(' and '));
        for (const id of ids) keptApart.add(id);
        continue;
      }
      const parts = group
        .flatMap(({ parts }) => parts)
        .sort((a, b) => lastFigureOf(a, filled) - lastFigureOf(b, filled));
      const ordered = group.toSorted((a, b) => parts.indexOf(a.parts.at(-1)!) - parts.indexOf(b.parts.at(-1)!));
      const { location } = joined(ordered.map(({ location }) => ({ location, reports: new Map() })));
      group.forEach((member, i) => replaced.set(member, i === 0 ? [{ location, parts }] : []));
      merges.push(
        `${ordered
          .slice(0, -1)
          .map((old) => quote(old.location.id))
          .join(' and ')} as ${quote(location.id)}`,
      );
    }
    current = current.flatMap((member) => replaced.get(member) ?? member);
  }
  if (merges.length > 0) context.warnings.add(`spellings of one place were read as one location: ${listSome(merges)}`);
  if (clashes.length > 0) {
    const advice = 'if one repeats the other, merge them with --alias OLD=NEW';
    context.warnings.add(
      `spellings of one place that both have figures were kept apart: ${listSome(clashes)}; ${advice}`,
    );
  }
  return { joined: current, keptApart };
}

/** The first release read `NA` in a lower place column as a blank, so its id for the row is the parent's. */
const withoutNa: KeyOf = (location) =>
  pathOf(location).length > 1 && location.id.endsWith('/NA') ? parentIdOf(location) : location.id;

/**
 * Gives each location that the dataset holds under another spelling the stored id, or with `--replace` the stored id as
 * an alias. A key counts only if it is one location's in the file and one's in the dataset.
 */
export function matchStored(all: readonly Spellings[], context: PlaceContext): void {
  const { stored, replace, warnings } = context;
  const claimed = new Set(
    all.flatMap(({ location }) => (stored.has(location.id) ? [location.id, ...(location.aliases ?? [])] : [])),
  );
  const fresh = new Set(all.filter(({ location }) => !stored.has(location.id)));
  const matches: string[] = [];
  const match = (spellings: Spellings, known: LocationFacts): void => {
    const { location } = spellings;
    spellings.location = replace
      ? withAliases(location, [known.id, ...(known.aliases ?? [])])
      : renamed(location, known);
    matches.push(`${quote(location.id)} ${replace ? 'replaces' : 'is'} ${quote(known.id)}`);
    claimed.add(known.id);
    fresh.delete(spellings);
  };
  const held = [...stored.values()].map(factsOf);
  const byAlias = new Map(held.flatMap((known) => (known.aliases ?? []).map((alias) => [alias, known] as const)));
  const aliases = parseAliases(context.options.alias);
  for (const spellings of fresh) {
    const { id, aliases: others = [] } = spellings.location;
    const known = others.flatMap((other) => stored.get(other) ?? []).map(factsOf)[0] ?? byAlias.get(id);
    if (known && aliased(known, aliases) === id) {
      claimed.add(known.id);
      fresh.delete(spellings);
    } else if (known && !claimed.has(known.id)) match(spellings, known);
  }
  for (const keyOf of [withoutNa, ...keysFor(context, true)]) {
    if (fresh.size === 0 || claimed.size === stored.size) break;
    const inFile = groupBy(all, ({ location }) => keyOf(location));
    const inDataset = groupBy(held, keyOf);
    for (const spellings of fresh) {
      const key = keyOf(spellings.location);
      const [known, ...others] = key === undefined ? [] : (inDataset.get(key) ?? []);
      if (!known || others.length > 0 || claimed.has(known.id) || inFile.get(key)!.length > 1) continue;
      if (keyOf !== codeKey || !areToldApart(spellings.location, known)) match(spellings, known);
    }
  }
  if (matches.length > 0) warnings.add(`the dataset spells some places otherwise: ${listSome(matches)}`);
}
