// A file that is read in another way than the dataset's earlier files gives figures that cannot stand beside theirs.
import {
  givenTexts,
  CodedRefusal,
  type DatasetOutline,
  FileError,
  meaningOf,
  type Metric,
  nameKey,
  noteWithAdvice,
  type Publication,
  type Reading,
} from '@epistream/model';
import { metricsOfFile } from './replacement';

/** The reading options that name the columns by which a row falls in one cell and not in another. */
const KEY_COLUMNS = { 'date-column': 'dates', 'location-column': 'places', 'stratum-column': 'strata' } as const;
/** Those that say what such a column's values stand for. */
const KEY_SETTINGS = ['week-system', 'dated', 'bands'] as const;

const FIGURE_COLUMNS = ['cumulative', 'daily', 'count', 'level', 'rate'] as const;

function textsOfFlag({ flags }: Reading, name: string): string[] {
  return givenTexts(flags[name]);
}

function quoted(texts: readonly string[]): string {
  return texts.map((text) => JSON.stringify(text)).join(' and ') || 'no column';
}

function areAlike(some: readonly string[], others: readonly string[]): boolean {
  return some.map(nameKey).sort().join('\0') === others.map(nameKey).sort().join('\0');
}

/** One table may be read twice, as for its cases by their onset and its deaths by their own date. */
function readsOtherFigures(reading: Reading, earlier: Reading): boolean {
  const [now, before] = [reading, earlier].map((one) =>
    FIGURE_COLUMNS.flatMap((name) => textsOfFlag(one, name)).map((text) => nameKey(text.split('[')[0]!)),
  );
  return now!.length > 0 && before!.length > 0 && !now!.some((column) => before!.includes(column));
}

/** Only a file that could have been read as the earlier one was is read in another way. One with new columns need not be. */
function differenceInKeys(reading: Reading, earlier: Reading): string | undefined {
  if (readsOtherFigures(reading, earlier)) return undefined;
  const columns = new Set(reading.header.map(nameKey));
  const keys = Object.keys(KEY_COLUMNS).flatMap((name) => textsOfFlag(earlier, name));
  if (!keys.every((column) => columns.has(nameKey(column)))) return undefined;
  // A column that is new, or had only one value, splits no stored figure in another way.
  const varied = earlier.header.filter((name) => !Object.hasOwn(earlier.constants ?? {}, name));
  const earlierColumns = new Set([...varied, ...keys].map(nameKey));
  for (const [name, what] of Object.entries(KEY_COLUMNS)) {
    const before = textsOfFlag(earlier, name);
    const now = textsOfFlag(reading, name);
    if (
      areAlike(
        now.filter((column) => earlierColumns.has(nameKey(column))),
        before,
      )
    )
      continue;
    return `the file's ${what} are taken from ${quoted(now)}, and the stored ones from ${quoted(before)}`;
  }
  for (const name of KEY_SETTINGS) {
    const [now, before] = [textsOfFlag(reading, name), textsOfFlag(earlier, name)];
    if (now.length === 0 || before.length === 0 || areAlike(now, before)) continue;
    return `the file's ${name} is ${quoted(now)}, and the stored one ${quoted(before)}`;
  }
  return undefined;
}

function differenceInMeaning({ metrics }: Publication, stored: readonly Metric[]): string | undefined {
  const held = new Map(stored.map((series) => [series.name, series]));
  for (const series of metrics) {
    const before = held.get(series.name);
    // A definition that leaves out the period or the measure, as an earlier release's does, says nothing against them.
    const now = before && meaningOf({ ...before, ...series });
    if (!before || now === meaningOf(before)) continue;
    return `${JSON.stringify(series.name)} is a ${meaningOf(before)} in the dataset, and a ${now} in the file`;
  }
  return undefined;
}

/** `stored` are the dataset's series before the job began, and `readings` those of its files, oldest first. */
function otherWay(
  publication: Publication,
  stored: readonly Metric[],
  readings: readonly Reading[],
): string | undefined {
  const { reading } = publication;
  const held = metricsOfFile({ metrics: stored }) ?? [];
  const sharesMetric = metricsOfFile(publication)?.some((name) => held.includes(name));
  const differences =
    reading && sharesMetric ? readings.map((earlier) => [earlier, differenceInKeys(reading, earlier)] as const) : [];
  // A dataset may be fed by several tables. The one that counts has this file's columns, or else is the latest.
  const [, inKeys] =
    differences.findLast(([{ header }]) => areAlike(header, reading!.header)) ?? differences.at(-1) ?? [];
  return [inKeys, differenceInMeaning(publication, stored)].filter(Boolean).join(', and ') || undefined;
}

export interface FileReader {
  read(outline: DatasetOutline): Promise<Publication>;
  /** Whether a file that is read in another way may take the place of the dataset's figures. */
  readonly mayReplace: boolean;
}

/** `anew` says how the file's reading differs from the dataset's, where it does. */
export interface FileRead {
  readonly publication: Publication;
  readonly anew?: string | undefined;
}

/** Reads the file in the light of the dataset, or else anew. Throws the refusal of one that may not be read anew. */
export async function readForDataset(
  reader: FileReader,
  outline: DatasetOutline,
  stored: readonly Metric[],
): Promise<FileRead> {
  const { locations, replace, readings = [] } = outline;
  const readIn = (light: DatasetOutline): Promise<FileRead | FileError> =>
    reader.read(light).then(
      (publication) => ({ publication, anew: otherWay(publication, stored, readings) }),
      (error: unknown) => (error instanceof FileError ? error : Promise.reject(error as Error)),
    );
  const differs = (read: FileRead | FileError): read is Required<FileRead> =>
    !(read instanceof FileError) && read.anew !== undefined;

  const asStored = await readIn(outline);
  if (!(asStored instanceof FileError) && asStored.anew === undefined) return asStored;
  let other = asStored;
  // It is read as into a new dataset, or failing that with the stored options. The places keep their spellings.
  const isWorthReading = stored.length > 0 && (reader.mayReplace || !differs(asStored));
  for (const recalled of isWorthReading ? [[], ...(readings.length > 0 && reader.mayReplace ? [readings] : [])] : []) {
    const read = await readIn({ metrics: [], locations, replace, readings: recalled });
    if (!differs(read)) continue;
    other = read;
    break;
  }
  if (other instanceof FileError) throw other;
  if (reader.mayReplace) return other;
  const how = other.anew!;
  const advice = "; --replace puts its figures in place of all the dataset's, and keeps their history";
  throw new CodedRefusal(noteWithAdvice('read-another-way', { how }, `${how}, so it is read in another way`, advice));
}
