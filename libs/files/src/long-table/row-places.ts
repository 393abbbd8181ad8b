// Gives each row of a long table its location.
import {
  CONTINENTS,
  FileError,
  getOrCreate,
  groupBy,
  type LevelOfPlaces,
  type LocationFacts,
  locationIdFault,
  noteOf,
  UNNAMED_PLACES,
} from '@epistream/model';
import { parseContinent } from '@epistream/places';
import { Allowance } from '../allowance';
import { type Codes, type Column, isBlank } from '../profile/column';
import { type Profile, sightingOf } from '../profile/profile';
import { levelNamed } from '../schema';
import { checkEncoding, coordinatesOf, type FileContext } from '../table/table';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import type { Shape } from './plan';

const ONLY_PLACE = 'All';
const UNKNOWN_PLACE = 'Unknown';
/** A longer name is garbled, and must not cost the rest of the file. */
const LONGEST_NAME = 180;
const PLACEHOLDER_CODE = /^(0+|-\d*)(\.0)?$/;

export interface RowPlaces {
  /** Those of one row follow each other, one for each heading. */
  readonly places: readonly LocationFacts[];
  /** The places that head columns. It has one, which is empty, in a table whose rows give the whole place. */
  readonly headings: readonly string[];
  readonly levels: readonly LevelOfPlaces[];
  /** By row. Undefined where all rows have the key 0. */
  readonly keys: Codes | undefined;
  /** By a row's key, the number of its place among those that rows give. */
  readonly placeAt: readonly number[];
}

export function checkNames(column: Column, { options }: Pick<Shape, 'options'>, warnings: Warnings): void {
  for (const value of column.values) checkEncoding(sightingOf(column, value), value.isUtf8, options, warnings);
}

function factsAt(profile: Profile, { options }: Shape, row: number, warnings: Warnings): Partial<LocationFacts> {
  const textIn = (name: string | undefined): string => {
    const text = name === undefined ? '' : profile.column(name).textAt(row);
    return isBlank(text) || options.blank.includes(text) ? '' : text;
  };
  const [code, continentName] = [textIn(options['code-column']), textIn(options['continent-column'])];
  const continent = continentName && parseContinent(continentName);
  if (continent === undefined) {
    const { position } = profile.cellAt(profile.column(options['continent-column']!), row);
    throw new FileError(`${quote(continentName)} is not a continent; use one of ${CONTINENTS.join(', ')}`, position);
  }
  const axes = [profile.header.find('latitude', 'lat'), profile.header.find('longitude', 'long', 'lon', 'lng')];
  // A line list's coordinates are one person's.
  const degrees = options['count-rows']
    ? []
    : axes.flatMap((axis) => profile.columns.filter(({ index }) => index === axis));
  const texts = degrees.map((column) => column.textAt(row) || String(column.numberAt(row)));
  const coordinates = texts.length === 2 && coordinatesOf(texts, profile.lineOf(row), warnings);
  return {
    ...(continent && { continent }),
    ...(coordinates && { coordinates }),
    ...(code && !PLACEHOLDER_CODE.test(code) && { code: code.toUpperCase() }),
  };
}

export function placesOf(profile: Profile, shape: Shape, { outline }: FileContext, warnings: Warnings): RowPlaces {
  const { options, figures } = shape;
  const columns = options['location-column'].map((name) => profile.column(name));
  const headings = [...new Set(figures.flatMap(({ place }) => place ?? []))];
  const higher = [
    ...options['within-column'].map((name) => profile.column(name)),
    ...columns.slice(0, headings.length > 0 ? undefined : -1).reverse(),
  ];
  higher.sort((a, b) => b.filled.length - a.filled.length);
  for (const column of new Set([...columns, ...higher])) checkNames(column, shape, warnings);
  const stored = new Set(outline?.locations.map(({ id }) => id));
  const fallback = options.place ?? (options['count-rows'] ? UNKNOWN_PLACE : undefined);

  const pathAt = (row: number): string[] => {
    if (columns.length === 0) return headings.length > 0 ? [] : [options.place ?? ONLY_PLACE];
    if (fallback !== undefined && columns[0]!.textAt(row) === '') return [fallback];
    const path: string[] = [];
    for (const column of columns) {
      const { text: whole, position } = profile.cellAt(column, row);
      const text =
        shape.isLenient && whole.length > LONGEST_NAME ? `${whole.slice(0, LONGEST_NAME / 2).trim()}…` : whole;
      if (text !== whole)
        warnings.addAt(
          position.line!,
          noteOf('name-cut', {}, `the name of a place was cut short to ${quote(text)}`),
          'name-cut',
        );
      // `NA` is Naples or Namibia, unless its column holds no other name and the dataset has no such location.
      const isName =
        text === 'NA' && (column.values.some((value) => !isBlank(value.text)) || stored.has(`${path.join('/')}/NA`));
      if (path.length > 0 && isBlank(text) && !isName) continue;
      const fault = locationIdFault([...path, text].join('/'));
      if (fault) throw new FileError(fault, position);
      path.push(text);
    }
    return path;
  };
  // Two states may each have a county of one name, which then goes by its whole path.
  const namesakes = columns.map((column, depth) => {
    const rows = profile.keyedBy(columns.slice(0, depth + 1)).firstRows;
    return higher.includes(column) ? groupBy(rows, (row) => column.textAt(row)) : undefined;
  });
  const withinAt = (row: number): [string, string][] =>
    higher.flatMap((column): [string, string][] => {
      const [text, depth] = [column.textAt(row), columns.indexOf(column)];
      const isShared = (namesakes[depth]?.get(text)?.length ?? 0) > 1;
      return isBlank(text)
        ? []
        : [
            [
              column.name,
              isShared
                ? columns
                    .slice(0, depth + 1)
                    .map((one) => one.textAt(row))
                    .join('/')
                : text,
            ],
          ];
    });

  const { ids: keys, firstRows } = profile.keyedBy(columns);
  const at = { line: profile.header.line };
  const allowance = new Allowance(at);
  const places: LocationFacts[] = [];
  const numbers = new Map<string, number>();
  const placeAt = firstRows.map((row) => {
    const path = pathAt(row);
    return getOrCreate(numbers, path.join('/'), () => {
      at.line = profile.lineOf(row);
      const within = withinAt(row);
      const facts = {
        ...(headings.length === 0 && factsAt(profile, shape, row, warnings)),
        ...(within.length > 0 && { within: Object.fromEntries(within) }),
      };
      for (const parts of headings.length > 0 ? headings.map((heading) => [...path, heading]) : [path]) {
        const fault = locationIdFault(parts.join('/'));
        if (fault) throw new FileError(fault, { line: profile.header.line });
        allowance.claimLocation();
        places.push({ id: parts.join('/'), country: parts[0]!, ...facts });
      }
      return numbers.size;
    });
  });
  const lowest = headings.length > 0 ? UNNAMED_PLACES.levels : columns.slice(-1).map(({ name }) => levelNamed(name));
  const levels = lowest.length > 0 ? [...lowest, ...higher.map(({ name }) => levelNamed(name))] : [];
  return { places, headings: headings.length > 0 ? headings : [''], levels, keys, placeAt };
}
