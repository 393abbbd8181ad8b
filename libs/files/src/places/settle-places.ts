import { groupBy, type LocationReports, type Publication } from '@epistream/model';
import type { FileContext } from '../table/table';
import type { Warnings } from '../warnings';
import { findAggregates } from './aggregates';
import { applyAliases } from './aliases';
import { factsOf, type PlaceContext } from './context';
import { settleCountries } from './countries';
import { warnOfLookalikes } from './lookalikes';
import { mergeReports } from './merge';
import { endedTotalsWarning, warnOfPossibleSums } from './overlaps';
import { joinSpellings, type Spellings } from './spellings';
import { matchStored } from './stored-spellings';

/** What a layout knows of its place columns. */
export interface PlaceHints {
  /** The name of the first place column, unless the layout knows that it holds countries. */
  readonly placeHeading?: string;
  /** The layout has matched its rows to the dataset's locations itself. */
  readonly placesAreMatched?: boolean;
}

/**
 * Reads a file's locations as a whole, and in the light of those that the dataset holds: which country each lies in,
 * which are spellings of one place, and which are sums of others. It may add a stored location with no reports, where
 * the file changes what is known of it.
 */
export function settlePlaces(
  publication: Publication,
  { placeHeading: heading, placesAreMatched }: PlaceHints,
  { options, outline }: Pick<FileContext, 'options' | 'outline'>,
  warnings: Warnings,
): Publication {
  const stored = new Map(outline?.locations.map((location) => [location.id, location]));
  const context: PlaceContext = { options, stored, replace: outline?.replace ?? false, heading, warnings };
  const hasOptions = options.in !== undefined || options.aggregate.length + options.alias.length > 0;
  // A publisher's update to known locations is the commonest file, and no name in it can say anything new.
  if (heading === undefined && !hasOptions && publication.locations.every(({ location }) => stored.has(location.id))) {
    const counted = publication.locations.filter(({ location }) => !stored.get(location.id)!.aggregate);
    // A total that ends may be the earlier of two spellings that the first release stored apart.
    if (placesAreMatched || !endedTotalsWarning(counted, publication.metrics)) return publication;
  }
  const aliased = applyAliases(publication, context);
  const { placed, corrected } = settleCountries(
    aliased.map(({ location }) => location),
    context,
  );
  const located = aliased.map(({ parts }, i): Spellings => ({ location: placed[i]!, parts }));
  const { joined, keptApart } = placesAreMatched
    ? { joined: located, keptApart: new Set<string>() }
    : joinSpellings(located, publication, context);
  if (!placesAreMatched) matchStored(joined, context);

  const own = joined.map(({ location }) => location);
  const taken = new Set(own.flatMap(({ id, aliases = [] }) => [id, ...aliases]));
  const corrections = new Map(corrected.map((location) => [location.id, location]));
  const absent = context.replace ? [] : [...stored.values()].filter(({ id }) => !taken.has(id));
  const others = absent.map((location) => corrections.get(location.id) ?? factsOf(location));
  const aggregates = findAggregates([...own, ...others], context);
  const restated = others.filter(({ id, aggregate }) => corrections.has(id) || (aggregates.has(id) && !aggregate));
  const all = [...joined, ...restated.map((location) => ({ location, parts: [] }))].map(({ location, parts }) => ({
    location: aggregates.has(location.id) ? { ...location, aggregate: true } : location,
    parts,
  }));

  const merge = (parts: readonly LocationReports[]): LocationReports['reports'] =>
    mergeReports(parts, options.repeats === 'add');
  const locations = all.map(({ location, parts }) => ({ location, reports: merge(parts) }));
  const counted = locations.filter(
    ({ location, reports }) => reports.size > 0 && !(location.aggregate ?? stored.get(location.id)?.aggregate),
  );
  warnOfLookalikes(own, keptApart, context);
  if (!placesAreMatched) {
    warnOfPossibleSums(counted, publication.metrics, warnings);
    const ended = endedTotalsWarning(counted, publication.metrics);
    if (ended) warnings.add(ended);
  }

  const bySpelling = new Map(all.flatMap(({ location, parts }) => parts.map((part) => [part.location.id, location])));
  const unreported = locations.filter((_, i) => all[i]!.parts.length === 0);
  const vintages = publication.vintages?.map((vintage) => ({
    ...vintage,
    locations: () =>
      [...groupBy(vintage.locations(), ({ location }) => bySpelling.get(location.id) ?? location)]
        .map(([location, parts]) => ({ location, reports: merge(parts) }))
        .concat(unreported),
  }));
  return { ...publication, locations, ...(vintages && { vintages }) };
}
