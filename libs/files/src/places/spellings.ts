// Makes one location of the spellings that a file has for one place.
import {
  EMPTY_RUN,
  groupBy,
  listSome,
  type LocationFacts,
  type LocationReports,
  noteOf,
  noteWithAdvice,
  type Publication,
  type Span,
  spanOf,
  trimRun,
  valueOn,
} from '@epistream/model';
import { areToldApart, codeKey, countryKey, placeKey } from '@epistream/places';
import { quote } from '../wording';
import type { PlaceContext } from './context';
import { filledMetrics, reportOnOneDay } from './merge';

/** One location, and the file's spellings of it, the latest last. */
export interface Spellings {
  location: LocationFacts;
  readonly parts: readonly LocationReports[];
}

export type KeyOf = (location: LocationFacts) => string | undefined;

/** More names than this under one key show a placeholder or a parent's code, and not a place that was renamed. */
const MAX_SPELLINGS = 4;

export function withAliases(location: LocationFacts, others: readonly string[]): LocationFacts {
  const aliases = [...new Set([...(location.aliases ?? []), ...others])].filter((id) => id !== location.id);
  return aliases.length > 0 ? { ...location, aliases } : location;
}

/** The facts of the last part win, and the earlier ones fill in what it leaves out. */
export function joined(parts: readonly LocationReports[]): Spellings {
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
export function renamed(location: LocationFacts, { id, country, province }: LocationFacts): LocationFacts {
  return withAliases({ ...location, id, country, province }, [location.id]);
}

/** The gazetteer's subdivisions are slow to load, and a publisher that names countries spells their parts one way. */
export function keysFor({ heading, options }: PlaceContext, isAcrossFiles: boolean): KeyOf[] {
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

/** From the first figure of the parts to their last. Zeros that were filled in are no figures. */
function spanOfFigures(parts: readonly LocationReports[], filled: ReadonlySet<string>): Span {
  const runs = parts.flatMap(({ reports }) => [...reports]);
  return spanOf(
    runs.map(([metric, { start, values }]) =>
      trimRun({ start, values: filled.has(metric) ? values.map((value) => value || NaN) : values }),
    ),
  );
}

function alternate(one: Spellings, other: Spellings, filled: ReadonlySet<string>): boolean {
  const [a, b] = [spanOfFigures(one.parts, filled), spanOfFigures(other.parts, filled)];
  return a.start < b.end && b.start < a.end;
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
  const day = spanOfFigures(all[0]?.parts ?? [], filled).end - 1;
  const metric = publication.metrics.find(({ name }) => !filled.has(name))?.name ?? '';
  const hasFigure = ({ reports }: LocationReports): boolean =>
    !Number.isNaN(valueOn(reports.get(metric) ?? EMPTY_RUN, day));
  const isDense = !publication.vintages && all.every(({ parts }) => parts.some(hasFigure));
  for (const keyOf of keysFor(context, false).filter((keyOf) => keyOf !== codeKey || !isDense)) {
    const replaced = new Map<Spellings, Spellings[]>();
    for (const [key, group] of groupBy(current, ({ location }) => keyOf(location))) {
      if (key === undefined || group.length === 1 || group.length > MAX_SPELLINGS) continue;
      const pairs = group.flatMap((one, i) => group.slice(0, i).map((other) => [other, one] as const));
      // Rare events seldom share a day, so a code counts only where one name takes over from the other.
      const areStrangers = ([a, b]: readonly [Spellings, Spellings]): boolean =>
        areToldApart(a.location, b.location) || (!publication.vintages && alternate(a, b, filled));
      if (keyOf === codeKey && pairs.some(areStrangers)) continue;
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
        .sort((a, b) => spanOfFigures([a], filled).end - spanOfFigures([b], filled).end);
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
  if (merges.length > 0)
    context.warnings.add(
      noteOf(
        'spellings-merged',
        { count: merges.length },
        `spellings of one place were read as one location: ${listSome(merges)}`,
      ),
    );
  if (clashes.length > 0) {
    const advice = 'if one repeats the other, merge them with --alias OLD=NEW';
    context.warnings.add(
      noteWithAdvice(
        'spellings-kept-apart',
        { count: clashes.length },
        `spellings of one place that both have figures were kept apart: ${listSome(clashes)}`,
        `; ${advice}`,
      ),
    );
  }
  return { joined: current, keptApart };
}
