import {
  listSome,
  type Location,
  type LocationFacts,
  type Note,
  noteWithAdvice,
  pathOf,
  readOptions,
} from '@epistream/model';
import { READ_OPTIONS } from '../options';
import { Warnings } from '../warnings';
import { quote } from '../wording';
import { settlePlaces } from './settle-places';
import type { Spellings } from './spellings';
import { matchStored } from './stored-spellings';

/**
 * Places the locations that other producers' records have added to a dataset, as if they had come in a file. Their
 * reports are on the log under the ids given, so another spelling of a stored place is only pointed out.
 */
export function settleNewcomers(
  ids: readonly string[],
  stored: readonly Location[],
): { locations: LocationFacts[]; warnings: Note[] } {
  const options = readOptions(READ_OPTIONS, {});
  const warnings = new Warnings();
  const holdsCountries = stored.every((location) => !location.unlisted && pathOf(location)[0] === location.country);
  const placeHeading = holdsCountries ? undefined : '';
  const given = ids.map((id) => ({ location: { id, country: id.split('/')[0]! }, reports: new Map() }));
  // Without their aliases, the stored locations draw no id to themselves.
  const { locations } = settlePlaces(
    { dataset: undefined, metrics: [], locations: given, warnings: [] },
    { placeHeading, placesAreMatched: true },
    { options, outline: { metrics: [], locations: stored.map((location) => ({ ...location, aliases: [] })) } },
    warnings,
  );
  const own = locations.slice(0, ids.length).map(({ location }): Spellings => ({ location, parts: [] }));
  const byId = new Map(stored.map((location) => [location.id, location]));
  matchStored(own, { options, stored: byId, replace: false, heading: placeHeading, warnings: new Warnings() });
  const pairs = own.flatMap(({ location }, i) =>
    location.id === ids[i] ? [] : `${quote(ids[i]!)} beside ${quote(location.id)}`,
  );
  if (pairs.length > 0) {
    const advice = "send the dataset's id, and merge the two by ingesting a file with --alias OLD=NEW";
    warnings.add(
      noteWithAdvice(
        'spelling-added',
        { count: pairs.length },
        `records added another spelling of a stored place: ${listSome(pairs)}`,
        `; ${advice}`,
      ),
    );
  }
  return { locations: locations.map(({ location }) => location), warnings: warnings.list() };
}
