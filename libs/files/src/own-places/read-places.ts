// Reads an agency's own table or GeoJSON of places, and matches it to a dataset.
import {
  type Coordinates,
  countOf,
  type DatasetOutline,
  FileError,
  groupBy,
  type LevelOfPlaces,
  listSome,
  type LocationFacts,
  nameKey,
  type Note,
  noteOf,
  type Population,
  type Publication,
  type Shape,
  UNNAMED_PLACES,
} from '@epistream/model';
import { isPlaceholder } from '@epistream/places';
import type { FileInput } from '../content/content';
import type { ReadOptions } from '../options';
import { factsOf } from '../places/context';
import { levelNamed, placesSchemaOf } from '../schema';
import { parseNumber } from '../table/numbers';
import { quote } from '../wording';
import { cellOf, classifyColumns, type Column, type PlaceColumns } from './columns';
import { headCountReader } from './head-counts';
import { levelWordOf } from './headings';
import { LocationFinder } from './location-finder';
import { admit, sumsOthers } from './newcomers';
import { type OwnPlace, pair, placesIn } from './pairing';
import { type PlaceTable, readPlaceTables } from './place-table';
import { addPopulations, PopulationMatcher } from './populations';
import { centreOf, parseWellKnownText, readGeometry, simplifyShapes } from './shapes';

/** A warning's parameters hold this many names, and `PlacesReport` holds them all. */
const NAMES_IN_NOTE = 200;

/** What matched nothing, both ways. A label is given as `COLUMN=LABEL`. */
export interface PlacesReport {
  readonly matched: number;
  /** The places that became locations, since they have people and the dataset leaves out rows of 0. */
  readonly added: readonly string[];
  readonly onlyInFile: readonly string[];
  readonly onlyInDataset: readonly string[];
  readonly labelsOnlyInFile: readonly string[];
  readonly labelsOnlyInDataset: readonly string[];
}

export interface PlacesPublication extends Publication {
  readonly report: PlacesReport;
}

/** Of a workbook's sheets, the one that names the most locations. */
function pickTable(
  tables: readonly PlaceTable[],
  finder: LocationFinder,
  outline: DatasetOutline,
): { table: PlaceTable; columns: PlaceColumns } {
  let refusal: FileError | undefined;
  const read = tables.flatMap((table) => {
    try {
      return { table, columns: classifyColumns(table, finder, outline) };
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      refusal ??= error;
      return [];
    }
  });
  if (read.length === 0) throw refusal!;
  return read.sort((a, b) => b.columns.matches - a.columns.matches)[0]!;
}

function namesNote(code: string, names: readonly string[], say: (list: string) => string): Note[] {
  if (names.length === 0) return [];
  return [
    noteOf(code, { count: names.length, names: names.slice(0, NAMES_IN_NOTE) }, say(listSome(names.map(quote), 10))),
  ];
}

function reportNotes(report: PlacesReport, ambiguous: readonly string[], unmapped: readonly string[]): Note[] {
  const { added, onlyInFile, onlyInDataset, labelsOnlyInFile, labelsOnlyInDataset } = report;
  const places = ({ length }: readonly string[]): string => countOf(length, 'place');
  return [
    ...namesNote(
      'places-only-in-file',
      onlyInFile,
      (list) => `the dataset lacks ${places(onlyInFile)} of the file: ${list}`,
    ),
    ...namesNote(
      'places-only-in-dataset',
      onlyInDataset,
      (list) => `the file lacks ${places(onlyInDataset)} of the dataset: ${list}`,
    ),
    ...namesNote(
      'places-ambiguous',
      ambiguous,
      (list) => `several places go by ${list}; add a column of codes that tells them apart`,
    ),
    ...namesNote(
      'places-added',
      added,
      (list) => `added ${places(added)} with people and no row, as having no cases: ${list}`,
    ),
    ...namesNote(
      'labels-only-in-file',
      labelsOnlyInFile,
      (list) => `the populations of ${list} fit none of the dataset's labels`,
    ),
    ...namesNote('labels-only-in-dataset', labelsOnlyInDataset, (list) => `the file gives no population for ${list}`),
    ...namesNote(
      'shapes-ignored',
      unmapped,
      (list) =>
        `ignored the shapes or coordinates of ${list}, which are damaged or not in degrees of longitude and latitude (WGS 84)`,
    ),
  ];
}

interface Position {
  readonly shape: Shape;
  readonly coordinates: Coordinates | undefined;
  readonly isFaulty: boolean;
}

function positionOf({ rows }: OwnPlace, columns: PlaceColumns): Position {
  const pieces = [...groupBy(rows, (row) => columns.lower.map((column) => cellOf(row, column)).join('\0')).values()];
  // Features of one name are pieces of one place, unless they repeat it for each year or part.
  const isRepeated = columns.year !== undefined || columns.parts.length > 0;
  const given = (isRepeated ? pieces.map(([first]) => first!) : rows).flatMap((row) => {
    const text = cellOf(row, columns.outline);
    return [text ? parseWellKnownText(text) : row.geometry].filter(Boolean);
  });
  const [latitude, longitude] = [columns.latitude, columns.longitude].map((column) => cellOf(rows[0]!, column));
  const degrees = [longitude!, latitude!].map((text) => parseNumber(text.replace(',', '.'), 'point'));
  if (latitude && longitude && pieces.length === 1) given.unshift({ type: 'Point', coordinates: degrees });
  const geometries = given.map(readGeometry);
  const shape = geometries.flatMap((geometry) => geometry?.shape ?? []);
  const point = geometries.find((geometry) => geometry?.point)?.point;
  const coordinates = point ?? (shape.length > 0 ? centreOf(shape) : undefined);
  return { shape, coordinates, isFaulty: geometries.includes(undefined) };
}

function readPopulations(
  places: readonly OwnPlace[],
  columns: PlaceColumns,
  outline: DatasetOutline,
): { byPlace: Map<OwnPlace, Population[]>; matcher: PopulationMatcher } {
  const countsIn = headCountReader(columns, outline) ?? (() => []);
  const pieces = places.map(({ rows }) =>
    [...groupBy(rows, (row) => columns.lower.map((column) => cellOf(row, column)).join('\0')).values()].map((own) =>
      own.flatMap(countsIn),
    ),
  );
  const matcher = new PopulationMatcher(pieces.flat(2), outline);
  const populationsOf = ({ name }: OwnPlace, i: number): Population[] =>
    addPopulations(pieces[i]!.map((counts) => matcher.populationsOf(counts, name)));
  return { byPlace: new Map(places.map((place, i) => [place, populationsOf(place, i)])), matcher };
}

/** The latest population of all the people. */
function wholeOf(populations: readonly Population[]): number | undefined {
  return populations.filter(({ labels }) => !labels).sort((a, b) => (b.year ?? 9999) - (a.year ?? 9999))[0]?.size;
}

/** A level that the dataset has already keeps its name there. */
function levelsOf({ keys, levels }: PlaceColumns, { schema }: DatasetOutline): LevelOfPlaces[] {
  const [lowest, ...higher] = schema?.places.levels ?? [];
  const isNamed = lowest !== undefined && lowest.name !== UNNAMED_PLACES.levels[0]!.name;
  const own = keys.find(({ heading }) => levelWordOf(heading))?.heading ?? 'place';
  const levelOf = ({ heading }: Column): LevelOfPlaces =>
    higher.find(({ name }) => nameKey(name) === nameKey(heading)) ?? levelNamed(heading);
  return [isNamed ? lowest : levelNamed(own), ...levels.map(levelOf)];
}

/**
 * A publication with no metrics, which gives the dataset's locations their higher places, populations and shapes.
 * Of `options` it heeds only those on a file's format, such as `sheet` and `encoding`.
 */
export async function readPlaces(
  file: FileInput,
  options: ReadOptions,
  outline: DatasetOutline,
): Promise<PlacesPublication> {
  const finder = new LocationFinder(outline.locations);
  const { table, columns } = pickTable(await readPlaceTables(file, options), finder, outline);
  const places = placesIn(table.rows, columns);
  const { locationOf, ambiguous } = pair(places, finder);
  const { byPlace, matcher } = readPopulations(places, columns, outline);

  const isSum = sumsOthers(places);
  const unpaired = places.filter((place) => !locationOf.has(place) && !isSum(place));
  const leavesOutZeros = outline.metrics.some(({ missing }) => missing === 'zero');
  const joins = (place: OwnPlace): boolean =>
    !ambiguous.has(place) && (outline.locations.length === 0 || (leavesOutZeros && byPlace.get(place)!.length > 0));
  const admitted = admit(unpaired.filter(joins), locationOf, outline.locations);
  const known = [...[...locationOf].map(([place, location]) => [place, factsOf(location)] as const), ...admitted];

  const levels = levelsOf(columns, outline);
  const positions = known.map(([place]) => positionOf(place, columns));
  const shapes = await simplifyShapes(positions.map(({ shape }) => shape));
  const described = known.map(([place, facts], i): LocationFacts => {
    const within = place.parents.flatMap((parent, level) =>
      parent ? [[levels[level + 1]!.name, parent] as const] : [],
    );
    const populations = byPlace.get(place)!;
    const population = wholeOf(populations);
    const { coordinates } = positions[i]!;
    return {
      ...facts,
      tabled: true,
      ...(within.length > 0 && { within: Object.fromEntries(within) }),
      ...(populations.length > 0 && { populations, replacesPopulations: true }),
      ...(population !== undefined && { attributes: { population } }),
      ...(coordinates && { coordinates }),
      ...(shapes[i]!.length > 0 && { shape: shapes[i] }),
    };
  });

  const matched = new Set(locationOf.values());
  const report: PlacesReport = {
    matched: matched.size,
    added: [...admitted.values()].map(({ id }) => id),
    onlyInFile: [...new Set(unpaired.filter((place) => !admitted.has(place)).map(({ name }) => name))],
    onlyInDataset: outline.locations
      .filter((location) => !matched.has(location) && !location.aggregate && !isPlaceholder(location.id))
      .map(({ id }) => id),
    labelsOnlyInFile: matcher.unmatched.inFile,
    labelsOnlyInDataset: matcher.unmatched.inDataset,
  };
  const unmapped = known.filter((_, i) => positions[i]!.isFaulty).map(([{ name }]) => name);
  const notes = reportNotes(report, [...new Set([...ambiguous].map(({ name }) => name))], unmapped);
  const unread = described.some(({ populations }) => populations) ? [] : columns.figures.map(({ heading }) => heading);
  notes.push(
    ...namesNote(
      'no-populations',
      unread,
      (list) => `no population was found in ${list}; if one holds them, name it "population"`,
    ),
  );
  if (!described.some(({ within, populations, coordinates }) => within ?? populations ?? coordinates)) {
    const cause = 'the file gives no higher places, populations, coordinates or shapes';
    throw new FileError([cause, ...notes.map(({ text }) => text)].join('; '));
  }
  return {
    dataset: undefined,
    metrics: [],
    schema: { places: placesSchemaOf(levels, described), dimensions: [], metrics: [] },
    locations: described.map((location) => ({ location, reports: new Map() })),
    warnings: [...table.warnings, ...notes],
    report,
  };
}
