// Decides what each column of a table of places holds, from its values and the dataset's, and then from its heading.
import { type DatasetOutline, FileError, groupBy, listSome, nameKey, sumOf } from '@epistream/model';
import { traitOf } from '@epistream/places';
import { quote } from '../wording';
import {
  isAboutHeading,
  isCodeHeading,
  isYear,
  LATITUDE,
  levelWordOf,
  LONGITUDE,
  wordsIn,
  YEAR_HEADING,
} from './headings';
import { countParentsNamed, type LocationFinder } from './location-finder';
import type { PlaceRow, PlaceTable } from './place-table';

const NUMBER = /^[+-]?[.,]?\d[\d.,' ’]*(e[+-]?\d+)?%?$/i;
/** A column with this many times the places' names holds smaller places. Namesakes alone make far fewer. */
const LOWER_LEVEL = 1.3;

export interface Column {
  readonly index: number;
  readonly heading: string;
  /** Its distinct values, without the blank. */
  readonly values: readonly string[];
  readonly isNumeric: boolean;
}

export interface PlaceColumns {
  /** Those that tell the places apart by a name or a code, the one that matches the most locations first. */
  readonly keys: readonly Column[];
  /** The higher places, the lowest first. */
  readonly levels: readonly Column[];
  /** Those that tell apart the smaller places of a table that is finer than the dataset. */
  readonly lower: readonly Column[];
  readonly year: Column | undefined;
  /** Those that divide each place's people, such as by age. */
  readonly parts: readonly Column[];
  readonly latitude: Column | undefined;
  readonly longitude: Column | undefined;
  /** Shapes as well-known text. */
  readonly outline: Column | undefined;
  /** The other columns of numbers. */
  readonly figures: readonly Column[];
  /** How many of the dataset's locations the first key names. */
  readonly matches: number;
}

export const cellOf = ({ cells }: PlaceRow, column: Column | undefined): string => cells[column?.index ?? -1] ?? '';

/** A year, or the year of a date such as `2021-06-30` or `30.06.2021`. */
export function yearIn(text: string): number | undefined {
  const year = /^(\d{4})(?:\.0|-\d\d-\d\d.*)?$|^\d\d?[./]\d\d?[./](\d{4})$/.exec(text)?.slice(1).find(Boolean) ?? '';
  return isYear(year) ? Number(year) : undefined;
}

function columnsOf({ header, rows }: PlaceTable): Column[] {
  return header.names.flatMap((heading, index) => {
    const values = [...new Set(rows.map(({ cells }) => cells[index]!))].filter(Boolean);
    // A few marks for figures that are not known leave it a column of numbers.
    const isNumeric = values.filter((value) => NUMBER.test(value)).length >= values.length / 2;
    return heading === '' || values.length === 0 ? [] : { index, heading, values, isNumeric };
  });
}

/** The share of the values of `by` that go with more than one value of `column`. */
function spreadOf(column: Column, by: Column, rows: readonly PlaceRow[]): number {
  const groups = [...groupBy(rows, (row) => cellOf(row, by))].filter(([value]) => value !== '');
  const isSpread = (group: PlaceRow[]): boolean =>
    group.some((row) => cellOf(row, column) !== cellOf(group[0]!, column));
  return groups.filter(([, group]) => isSpread(group)).length / groups.length;
}

function dividesPeople({ heading, values }: Column, { schema }: DatasetOutline): boolean {
  const isDimension = schema?.dimensions.some(({ name }) => nameKey(name) === nameKey(heading)) ?? false;
  // A heading such as `age_65_plus` or `median_age` stands over figures.
  return (
    isDimension ||
    (traitOf(heading) !== undefined && !/\d|media|mean|all|both|ratio/i.test(heading) && values.length < 150)
  );
}

function pickKey(
  candidates: readonly Column[],
  matchesOf: (column: Column) => number,
  outline: DatasetOutline,
): Column {
  const [key] = candidates.toSorted(
    (a, b) =>
      matchesOf(b) - matchesOf(a) ||
      Number(a.isNumeric) - Number(b.isNumeric) ||
      b.values.length - a.values.length ||
      Number(isCodeHeading(a.heading)) - Number(isCodeHeading(b.heading)),
  );
  if (key && (matchesOf(key) > 0 || outline.locations.length === 0)) return key;
  if (outline.locations.length === 0) throw new FileError('no column holds the names of places');
  const ids = listSome(outline.locations.map(({ id }) => quote(id)));
  throw new FileError(`no column names any of the dataset's places, which are ${ids}`);
}

/** Of columns that divide the places alike, such as a region's code and its name, the one with names is kept. */
function pickLevels(candidates: readonly Column[], rows: readonly PlaceRow[]): Column[] {
  const isCode = ({ heading, values }: Column): number =>
    Number(isCodeHeading(heading)) + Number(values.every((value) => /\d/.test(value)));
  const levels: Column[] = [];
  for (const column of candidates.toSorted((a, b) => isCode(a) - isCode(b))) {
    const isTwin = (other: Column): boolean =>
      other.values.length === column.values.length && spreadOf(column, other, rows) === 0;
    if (!levels.some(isTwin)) levels.push(column);
  }
  return levels.sort((a, b) => b.values.length - a.values.length);
}

export function classifyColumns(table: PlaceTable, finder: LocationFinder, outline: DatasetOutline): PlaceColumns {
  const { rows } = table;
  const left = new Set(columnsOf(table));
  const take = (test: (column: Column, words: string) => boolean): Column[] => {
    const taken = [...left].filter((column) => test(column, wordsIn(column.heading).join(' ')));
    for (const column of taken) left.delete(column);
    return taken;
  };
  const [latitude] = take(({ isNumeric }, words) => isNumeric && LATITUDE.test(words));
  const [longitude] = take(({ isNumeric }, words) => isNumeric && LONGITUDE.test(words));
  const [shape] = take(({ values }) => values.every((value) => /^((MULTI)?POLYGON|POINT) ?\(/i.test(value)));
  const [year] = take(({ values }, words) => YEAR_HEADING.test(words) && values.every(yearIn));
  const parts = take((column) => dividesPeople(column, outline));

  const mayName = ({ isNumeric, heading }: Column): boolean =>
    !isNumeric || isCodeHeading(heading) || levelWordOf(heading) !== undefined;
  const counted = new Map(
    [...left].map((column) => [column, new Set(column.values.flatMap((value) => finder.named(value))).size]),
  );
  // A population may equal some location's code by chance, but not most of them.
  const naming = take((column) => mayName(column) || counted.get(column)! > outline.locations.length / 2);
  const key = pickKey(naming, (column) => counted.get(column)!, outline);

  const namesParents = (column: Column): boolean =>
    rows.some((row) => finder.named(cellOf(row, key)).some((one) => countParentsNamed(one, [cellOf(row, column)]) > 0));
  const others = naming.filter((column) => column !== key);
  const spreads = new Map(others.map((column) => [column, spreadOf(column, key, rows)]));
  const spread = others.filter((column) => spreads.get(column)! > 0);
  const isFine = (column: Column): boolean =>
    key.values.length > 1 &&
    column.values.length >= LOWER_LEVEL * key.values.length &&
    spreadOf(key, column, rows) < 0.5;
  // A code alone is finer than the names wherever two places share a name.
  const isFiner = spread.some(
    (column) => isFine(column) && (!isCodeHeading(column.heading) || spreads.get(column)! > 0.5),
  );
  const lower = isFiner ? spread.filter(isFine) : [];
  const rest = others.filter((column) => !lower.includes(column));
  const dividing = rest.filter((column) => spreads.get(column)! > 0.5 && !namesParents(column));
  const describing = rest.filter((column) => !dividing.includes(column) && !isAboutHeading(column.heading));

  const isHigher = ({ heading }: Column): boolean => {
    const word = levelWordOf(heading);
    return word !== undefined && levelWordOf(key.heading) !== undefined && word !== levelWordOf(key.heading);
  };
  const keys = [key, ...describing.filter((column) => column.values.length >= key.values.length && !isHigher(column))];
  const isFilled = (column: Column): boolean =>
    sumOf(rows, (row) => Number(cellOf(row, column) !== '')) > rows.length / 2;
  const levels = describing.filter(
    (column) => !keys.includes(column) && isFilled(column) && (column.values.length > 1 || isHigher(column)),
  );
  return {
    keys,
    levels: pickLevels(levels, rows),
    lower,
    year,
    parts: [...parts, ...(isFiner ? [] : dividing)],
    latitude,
    longitude,
    outline: shape,
    figures: [...left],
    matches: counted.get(key)!,
  };
}
