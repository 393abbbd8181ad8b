import { InputError } from './errors';
import type { LocationFacts } from './location';
import type { Run } from './run';

export const METRIC_KINDS = ['cumulative', 'daily'] as const;
export type MetricKind = (typeof METRIC_KINDS)[number];

export interface Metric {
  readonly name: string;
  readonly kind: MetricKind;
}

/** One location's part of a file. */
export interface LocationReports {
  readonly location: LocationFacts;
  /** By metric name. A metric that the location never reports may be left out. */
  readonly reports: ReadonlyMap<string, Run>;
}

/** All that one file says, read and checked. */
export interface Publication {
  /** The dataset that its layout feeds unless the user names another. */
  readonly dataset: string | undefined;
  /** The first becomes the default of a new dataset. Empty for a file of attributes alone. */
  readonly metrics: readonly Metric[];
  /** Each id at most once. */
  readonly locations: readonly LocationReports[];
  readonly warnings: readonly string[];
  /** Made-up figures, to be marked as such wherever they show. */
  readonly generated?: boolean;
}

/** What the receiving dataset already has. Some layouts are read in the light of it. */
export interface DatasetOutline {
  readonly metrics: readonly Metric[];
  readonly locationIds: ReadonlySet<string>;
}

export const DATASET_ID = /^[a-z0-9][a-z0-9_-]{0,63}$/;

export function checkDatasetId(id: string): string {
  if (DATASET_ID.test(id)) return id;
  throw new InputError(`${JSON.stringify(id)} is not a dataset id: use up to 64 lower-case letters, digits, - and _`);
}

/** Why the text cannot name a metric or an attribute, or undefined when it can. */
export function metricNameFault(name: string): string | undefined {
  if (/^(?!\s)[^\p{Cc}\p{Cs}*]{1,100}(?<!\s)$/u.test(name) && name !== '__proto__') return undefined;
  return `${JSON.stringify(name.slice(0, 120))} cannot name a metric: use 1 to 100 printable characters, without *`;
}
