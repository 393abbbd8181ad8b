import type { Day } from './day';
import { InputError } from './errors';
import type { Location, LocationFacts } from './location';
import type { Metric } from './metric';
import type { Note } from './note';
import type { RawOptions } from './options';
import type { Run, Span } from './run';
import type { Schema } from './schema';

/** One location's part of a file. */
export interface LocationReports {
  readonly location: LocationFacts;
  /** By metric name. A metric that the location never reports may be left out. */
  readonly reports: ReadonlyMap<string, Run>;
}

/** What a publisher gave out on one day. A cell that it lacks keeps the value of the vintage before. */
export interface Vintage {
  readonly published: Day;
  /** Made on each call, so that only one vintage's runs need be in memory. */
  locations(): readonly LocationReports[];
}

/** How a table in no built-in layout was read. It is stored, so that later files with its header are read alike. */
export interface Reading {
  /** The names of the table's columns, in order. */
  readonly header: readonly string[];
  /** The reading options that repeat it with nothing left to infer, named as the flags. */
  readonly flags: RawOptions;
  /** One line for people. */
  readonly summary: string;
  /** The file's name. A later file of that name is a new edition of it, and may not drop the columns that were read. */
  readonly file?: string;
  /** `period`, and the columns of figures, where the user has overruled inference. A later file cannot contradict those. */
  readonly chosen?: readonly string[];
  /** The columns of figures that held fractions. In any other count, they are a sign of a new meaning. */
  readonly fractional?: readonly string[];
  /** The value of each unread column that had only one. If it gains others, the stored series goes on as that one. */
  readonly constants?: Readonly<Record<string, string>>;
}

/** All that one file says, read and checked. */
export interface Publication {
  /** The dataset that its layout feeds unless the user names another. */
  readonly dataset: string | undefined;
  /** The first becomes the default of a new dataset. Empty for a file of attributes alone. */
  readonly metrics: readonly Metric[];
  /** What the file's figures mean. The dataset's own schema takes from it only what it lacks. */
  readonly schema?: Schema;
  /** In place of figures: what the dataset's own have meant all along. */
  readonly corrects?: Schema;
  /** Records of other producers may name any stratum that the schema allows, and so declare it. */
  readonly admitsStrata?: true;
  /** Each id at most once. In a file of vintages, each cell has its latest value. */
  readonly locations: readonly LocationReports[];
  /** In date order, for a file that has a column of them. */
  readonly vintages?: readonly Vintage[];
  readonly reading?: Reading;
  /** A built-in source's own. They go to a dataset that has none yet. */
  readonly title?: string | undefined;
  readonly credit?: string | undefined;
  readonly warnings: readonly Note[];
  /** Made-up figures, to be marked as such wherever they show. */
  readonly generated?: boolean;
}

/** How another producer declares what it will send: as stored series, or as a schema. */
export type Declaration = readonly Metric[] | Schema;

/** What the receiving dataset already has. Some layouts are read in the light of it. */
export interface DatasetOutline {
  /** Absent for a dataset that does not exist yet. */
  readonly schema?: Schema;
  readonly metrics: readonly Metric[];
  readonly locations: readonly Location[];
  /** The file will withdraw what it lacks. */
  readonly replace?: boolean;
  /** The ids of the locations that have a report of the metric. */
  readonly holdersOf?: (metric: string) => Promise<ReadonlySet<string>>;
  /** The stored reports of those locations on those days, in the order given. The span may be endless. */
  readonly reportsOf?: (metric: string, ids: readonly string[], days: Span) => Promise<Run[]>;
  /** Those of earlier files, oldest first. */
  readonly readings?: readonly Reading[];
}

export const DATASET_ID = /^[a-z0-9][a-z0-9_-]{0,63}$/;

function stemOf(fileName: string): string {
  return fileName.replace(/^.*[/\\]/s, '').replace(/(\.[a-z][a-z0-9]{1,6})?(\.(gz|zip))?$/i, '');
}

/** A name in another script cannot be an id, so its dataset is called by it in the title instead. */
export function titleOfFile(fileName: string): string | undefined {
  const stem = stemOf(fileName);
  return /\p{L}/u.test(stem) && !/[a-z]/i.test(stem.normalize('NFKD')) ? stem : undefined;
}

/** FNV-1a, since the dashboard names datasets too and has no `node:crypto`. */
function digestOf(text: string): string {
  const hash = [...text].reduce((sum, letter) => Math.imul(sum ^ letter.codePointAt(0)!, 0x01000193), 0x811c9dc5);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/**
 * A file's name without its extensions, in the letters that an id may have. One that is wholly in another script gives
 * a digest. Undefined when it has no letter or digit at all.
 */
export function datasetIdOf(fileName: string): string | undefined {
  const stem = stemOf(fileName);
  const plain = stem.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const id = plain
    .replace(/[^a-z0-9_-]+/g, '-')
    .replace(/^[_-]+/, '')
    .slice(0, 64)
    .replace(/[_-]+$/, '');
  return id || (titleOfFile(fileName) && `data-${digestOf(stem.normalize())}`);
}

export function checkDatasetId(id: string): string {
  if (DATASET_ID.test(id)) return id;
  throw new InputError(`${JSON.stringify(id)} is not a dataset id: use up to 64 lower-case letters, digits, - and _`);
}
