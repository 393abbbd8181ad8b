// Finds the locations that repeat the figures of others, although no word in their names says "total".
import { listSome, pathOf, sumOf } from '@epistream/model';
import { countryNamed, explainPlaces, groupingsAmong, hasWordForAll, type Place, sumKindOf } from '@epistream/places';
import type { Cells, Quantity, TablePlace } from '../long-table/cells';
import { quote } from '../wording';
import type { Draft } from './draft';
import { holdersOfParts } from './nested-places';
import { holdTotals, lastFiguresOf } from './totals';

const RESIDENTS = / (residents|population)$/i;

const headOf = ({ facts }: TablePlace): string => pathOf(facts)[0]!;

/** Whether it is the country's own row, written as `US/All` or `US residents`. */
function isWhole({ facts }: TablePlace, country: Place): boolean {
  const [head, ...rest] = pathOf(facts);
  const name = head!.replace(RESIDENTS, '');
  const isQualified = rest.length > 0 || name !== head;
  return isQualified && countryNamed(name) === country && rest.every((part) => sumKindOf(part) === 'total');
}

function sumsAmongParts(places: readonly TablePlace[], country: Place): TablePlace[] {
  const groupings = groupingsAmong(country.code, [...new Set(places.map(headOf))]);
  const sums = places.filter((place) => isWhole(place, country) || groupings.includes(headOf(place)));
  return sums.length < places.length ? sums : [];
}

/** A country's name may have a remark after it, as in `Portugal Continental`. */
function countryLeading(name: string): Place | undefined {
  const [first = '', remark] = name.split(/[ ,]/);
  return first.length > 3 && remark !== undefined ? countryNamed(first) : undefined;
}

function namesKnownPlace(name: string): boolean {
  const { level, form } = explainPlaces([name]);
  return (level !== undefined && form === 'name') || countryLeading(name) !== undefined;
}

/** The largest place, if its figures are the sum of all the others'. */
function sumOfOthers(places: readonly TablePlace[], cells: Cells, quantity: Quantity): TablePlace[] {
  const sets = lastFiguresOf(cells, quantity, places);
  const sizes = places.map((_, i) => sumOf(sets, (figures) => figures[i]!));
  const largest = places[sizes.indexOf(sizes.reduce((a, b) => Math.max(a, b)))]!;
  return holdTotals(sets) ? [largest] : [];
}

/** Adds `--aggregate` for each. `quantity` is the table's default. */
export function findPlaceSums(draft: Draft, cells: Cells, quantity: Quantity | undefined): void {
  if (draft.isLiteral || draft.isPrivate || quantity === undefined || cells.places.size < 3) return;
  const places = [...cells.places.values()];
  const { level, country } = explainPlaces(new Set(places.map(headOf)), draft.options['location-column'][0]);
  // Figures alone may agree by chance, so the name must be one that could hold the others.
  const mayHold = ({ facts: { id } }: TablePlace): boolean =>
    hasWordForAll(id) || (country ? countryLeading(id) === country : namesKnownPlace(id));
  const isUntold = ({ facts }: TablePlace): boolean => pathOf(facts).length === 1 && !sumKindOf(facts.id);
  const wholes =
    country || level === undefined ? sumOfOthers(places, cells, quantity).filter(isUntold).filter(mayHold) : [];
  const sums = [...(country ? sumsAmongParts(places, country) : []), ...wholes];
  const ids = [...new Set([...sums, ...holdersOfParts(cells, quantity, country)])]
    .map(({ facts }) => facts.id)
    .filter((id) => !draft.options.aggregate.includes(id));
  if (ids.length === 0) return;
  draft.add('aggregate', ...ids);
  if (draft.recalled) return;
  const verdict =
    ids.length === 1
      ? 'was taken for a sum of other locations, and is'
      : 'were taken for sums of other locations, and are';
  draft.warn(`${listSome(ids.map(quote))} ${verdict} in a result only by name`);
}
