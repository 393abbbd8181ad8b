// Gathers a table's rows into places, and pairs those with the dataset's locations.
import { groupBy, type Location } from '@epistream/model';
import { cellOf, type PlaceColumns } from './columns';
import { countParentsNamed, type LocationFinder } from './location-finder';
import type { PlaceRow } from './place-table';

export interface OwnPlace {
  readonly name: string;
  /** Its name or code in each of the key columns. */
  readonly keys: readonly string[];
  /** The place that it lies in at each level. One may be blank. */
  readonly parents: readonly string[];
  readonly rows: readonly PlaceRow[];
}

export function placesIn(rows: readonly PlaceRow[], { keys, levels }: PlaceColumns): OwnPlace[] {
  const identityOf = (row: PlaceRow): string => [...keys, ...levels].map((column) => cellOf(row, column)).join('\0');
  return [...groupBy(rows, identityOf).values()].flatMap((own) => {
    const names = keys.map((column) => cellOf(own[0]!, column));
    const name = names.find(Boolean);
    const parents = levels.map((column) => cellOf(own[0]!, column));
    return name === undefined ? [] : { name, keys: names, parents, rows: own };
  });
}

interface Claim {
  readonly place: OwnPlace;
  readonly location: Location;
  /** How many of the place's names, codes and higher places agree with the location's. */
  readonly agreement: number;
}

/** The one claim that agrees better than all the rest, if there is one. */
function winnerOf(claims: readonly Claim[]): Claim | undefined {
  const [best, next] = claims.toSorted((a, b) => b.agreement - a.agreement);
  return best?.agreement === next?.agreement ? undefined : best;
}

export interface Pairing {
  readonly locationOf: ReadonlyMap<OwnPlace, Location>;
  /** The places that share their name with others, where nothing in the table tells which location is theirs. */
  readonly ambiguous: ReadonlySet<OwnPlace>;
}

/** Namesakes are told apart by their codes and higher places. Where those do not decide, none is paired. */
export function pair(places: readonly OwnPlace[], finder: LocationFinder): Pairing {
  const claims = places.flatMap((place) => {
    const named = groupBy(
      place.keys.flatMap((key) => finder.named(key)),
      (location) => location,
    );
    return [...named].map(([location, { length }]): Claim => {
      return { place, location, agreement: length + countParentsNamed(location, place.parents) };
    });
  });
  const byLocation = groupBy(claims, ({ location }) => location);
  const byPlace = groupBy(claims, ({ place }) => place);
  const winners = new Map([...byLocation].map(([location, own]) => [location, winnerOf(own)]));
  const locationOf = new Map<OwnPlace, Location>();
  const ambiguous = new Set<OwnPlace>();
  for (const [place, own] of byPlace) {
    // A location that another place has won is out of the running.
    const open = own.filter((claim) => (winners.get(claim.location) ?? claim) === claim);
    const best = winnerOf(open);
    if (best && winners.get(best.location) === best) locationOf.set(place, best.location);
    else if (open.length > 0) ambiguous.add(place);
  }
  return { locationOf, ambiguous };
}
