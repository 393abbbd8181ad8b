// Finds the regions that stand in one column beside their own districts.
import { groupBy, sumOf } from '@epistream/model';
import { type Place, subdivisionNamed } from '@epistream/places';
import type { Cells, Quantity, TablePlace } from '../long-table/cells';
import { lastFiguresOf, matchSums } from './totals';

const CODE = /^[A-Z\d_-]+$/;
/** Some offices fill a region's code up with zeros to the length of its districts'. */
const PADDING = /(?<=^\d\d)000+$/;

type HolderOf = (place: TablePlace) => TablePlace | undefined;

const codeOf = ({ facts }: TablePlace): string => (facts.code ?? facts.id).replace(PADDING, '');

/** Statistical offices give a district its region's code with more digits, as ITC4 lies in ITC and 06037 in 06. */
function holdersByCode(places: readonly TablePlace[]): HolderOf {
  const byCode = new Map(places.map((place) => [codeOf(place), place]));
  return (place) => {
    if (!CODE.test(codeOf(place))) return undefined;
    let start = codeOf(place).slice(0, -1);
    while (start !== '' && !byCode.has(start)) start = start.slice(0, -1);
    return byCode.get(start);
  };
}

function holdersByName(places: readonly TablePlace[], country: Place): HolderOf {
  const known = ({ facts }: TablePlace): Place | undefined => subdivisionNamed(country.code, facts.id);
  const byPlace = new Map(places.map((place) => [known(place), place]));
  return (place) => {
    const parent = known(place)?.parent;
    return parent && byPlace.get(parent);
  };
}

/** The places that hold others by their codes or by the gazetteer, and whose figures are the sum of theirs. */
export function holdersOfParts(cells: Cells, quantity: Quantity, country: Place | undefined): TablePlace[] {
  const places = [...cells.places.values()];
  const isSum = (holder: TablePlace, parts: readonly TablePlace[]): boolean =>
    matchSums(
      lastFiguresOf(cells, quantity, [holder, ...parts]).map(([whole, ...own]) => [
        whole!,
        sumOf(own, (figure) => figure),
      ]),
    );
  return [holdersByCode(places), ...(country ? [holdersByName(places, country)] : [])].flatMap((holderOf) =>
    [...groupBy(places, holderOf)].flatMap(([holder, parts]) => (holder && isSum(holder, parts) ? [holder] : [])),
  );
}
