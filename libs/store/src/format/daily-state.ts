import { type Day, type Metric, parseDay, type Refusal, type WeekEnd } from '@epistream/model';
import type { Barrier, IngestionFacts, IngestionLabel } from '../ports/messages';
import type { DefinitionMark } from './definition';
import type { Extent, ExtentsMark } from './extents';
import type { ReportsId } from './patch-log';

/** A stored series, and how much of it there is. */
export interface MetricExtent extends Metric, Extent {}

export interface CellChanges {
  added: number;
  revised: number;
  withdrawn: number;
  /** Cells that arrived, whether or not they changed anything. */
  received: number;
}

/**
 * What one partition holds of a dataset. One is stored for every version, so a past version can be described without
 * reading its reports.
 */
export interface PartitionMetadata {
  /** The latest ingestion closed, and when it was accepted. */
  ingestion: number;
  updatedAt: string | null;
  /** A paced replay has brought only part of the next ingestion. */
  partial: boolean;
  generated: boolean;
  /** The latest ingestion that is an undo, if any is. */
  lastUndo?: number;
  title?: string | undefined;
  credit?: string | undefined;
  definition?: DefinitionMark | undefined;
  /** In a state, they leave out what the open version has received. */
  extents?: ExtentsMark | undefined;
  /** By series: the day on which its weeks end, where only its first report on this partition has said so. */
  weekEnds?: Record<string, WeekEnd>;
  locations: number;
  attributes: string[];
  /** The cells that the latest ingestion changed, or that a partial one has changed so far. */
  tally: CellChanges;
}

/**
 * How far one partition of the daily processor has come with a dataset. It is stored as JSON, so `marker` and `slots`
 * keep their first spelling.
 */
export interface DailyState {
  /** The last version closed, and the barrier that closed it. */
  version: number;
  marker: Barrier | null;
  /** The version of the last deletion, or 0. */
  since: number;
  /** A barrier that has arrived, and whose changes may not all have been published yet. */
  closing: Barrier | null;
  /** How many cells have arrived since the last barrier. */
  received: number;
  /** No description has arrived since the last barrier. Where it is absent, one may have. */
  isDescribedAlike?: boolean;
  /** How many ordinals the partition has given to locations. */
  slots: number;
  /** A digest of their descriptions, by which a reader knows that it has decoded them before. */
  descriptions?: string;
  /** The first and last year that has ever had a report. */
  years: [number, number] | null;
  /** On partition 0: the last job that ended, refused ones included, and the highest number used. */
  lastJob: string | null;
  lastIngestion: number;
  /** On partition 0: when the rules or the marks last changed. */
  watchChangedAt?: string;
  holds: PartitionMetadata;
}

/** An ingestion that closed as `version`, or was refused. */
export interface IngestionEntry extends IngestionFacts {
  readonly version?: number;
  readonly error?: Refusal;
}

/** The day on which an ingestion's figures became known. Without a date of its own, it is the day of arrival in UTC. */
export function publishedDayOf({ published, acceptedAt }: IngestionLabel): Day {
  return published ?? parseDay(acceptedAt.slice(0, 10)) ?? 0;
}

export function noCellChanges(): CellChanges {
  return { added: 0, revised: 0, withdrawn: 0, received: 0 };
}

export function emptyPartitionMetadata(): PartitionMetadata {
  return {
    ingestion: 0,
    updatedAt: null,
    partial: false,
    generated: false,
    locations: 0,
    attributes: [],
    tally: noCellChanges(),
  };
}

export function emptyDailyState(): DailyState {
  return {
    version: 0,
    marker: null,
    since: 0,
    closing: null,
    received: 0,
    slots: 0,
    years: null,
    lastJob: null,
    lastIngestion: 0,
    holds: emptyPartitionMetadata(),
  };
}

/** A patch log's field in the table of open reports. No metric's name holds a tab. */
export function openReportsField({ metric, page, year }: ReportsId): string {
  return `${metric}\t${page}\t${year}`;
}

export function parseOpenReportsField(field: string): ReportsId {
  const [metric, page, year] = field.split('\t');
  return { metric: metric!, page: Number(page), year: Number(year) };
}
