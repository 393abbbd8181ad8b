// Finds where a file belongs, how it would be read there, and what loading it would do.
import {
  type DatasetSummary,
  datasetIdOf,
  type DryRun,
  type Fit,
  InputError,
  type Inspection,
  type InspectionWithFits,
  UnauthorizedError,
} from '@epistream/model';
import type { Token } from '../app/api';
import type { Draft } from './drafts';
import { type FileKind, inspect, type Submission, tryOut, type WithUnmatched } from './requests';
import { type Message, messageFrom } from './wording';

/** A dataset is proposed for a file when it has at least this share of the file's metrics. */
const LEAST_METRICS = 0.5;
/** A file without dates is tried as the table of places of at most so many datasets. */
const MAX_PLACES_TRIED = 5;
/** The refusals of a table in which no dates were found. */
const UNDATED = ['no-dates', 'header-unknown'];

export interface Review {
  readonly kind: FileKind;
  /** Where Load would send the file. */
  readonly dataset: string;
  readonly fits: readonly Fit[];
  readonly inspection?: Inspection | undefined;
  /** The latest that was proposed. It outlasts a refusal, so that the control that caused one is still there. */
  readonly proposal?: Pick<Inspection, 'schema' | 'metrics' | 'places'> | undefined;
  /** Present when the file can be loaded. With neither this nor a refusal, it waits for a choice. */
  readonly dryRun?: (DryRun & WithUnmatched) | undefined;
  readonly refusal?: Message | undefined;
}

export interface Server {
  /** The one on show comes first. */
  readonly datasets: readonly DatasetSummary[];
  readonly token: Token;
}

/** The request that loads the file. A dry run sends the very same, so that it meets every refusal. */
export function submissionOf(draft: Draft, to: Pick<Review, 'dataset' | 'kind'>, token: Token): Submission {
  const { file, corrections, schema, options } = draft;
  const common = { dataset: to.dataset, kind: to.kind, file, token };
  if (to.kind === 'places') {
    const { sheet, entry, encoding, delimiter, decimal } = corrections.flags;
    return { ...common, options: { sheet, entry, encoding, delimiter, decimal } };
  }
  return { ...common, schema, options: { ...corrections.flags, ...options } };
}

/** An id for a new dataset that is made from this file. */
export function freeId(file: File, datasets: Server['datasets']): string {
  const stem = datasetIdOf(file.name) ?? 'data';
  let id = stem;
  for (let n = 2; datasets.some((dataset) => dataset.id === id); n++) id = `${stem.slice(0, 60)}-${n}`;
  return id;
}

function proposedDataset(found: InspectionWithFits, file: File, datasets: Server['datasets']): string {
  const { fits, dataset, layout, refusal } = found;
  const fit = fits.find(({ suspect, metrics }) => !suspect && metrics >= LEAST_METRICS);
  if (fit) return fit.dataset;
  // A file that only happens to have the name of a dataset does not go there.
  const belongs = layout !== null || refusal !== null || fits.some((other) => other.dataset === dataset);
  return dataset !== null && belongs ? dataset : freeId(file, datasets);
}

async function tried(submission: Submission): Promise<Pick<Review, 'dryRun' | 'refusal'>> {
  try {
    return { dryRun: await tryOut(submission) };
  } catch (error) {
    if (error instanceof InputError && !(error instanceof UnauthorizedError)) return { refusal: messageFrom(error) };
    throw error;
  }
}

/** Of the datasets that would take the file as their table of places, the one in which fewest names go unmatched. */
async function reviewPlaces(draft: Draft, { datasets, token }: Server): Promise<Review> {
  const ids = datasets.slice(0, MAX_PLACES_TRIED).map(({ id }) => id);
  const reviews: Review[] = [];
  const missed = ({ dryRun }: Review): number =>
    dryRun?.unmatched ? dryRun.unmatched.notInDataset.count + dryRun.unmatched.notInTable.count : Number.MAX_VALUE;
  for (const dataset of draft.dataset ? [draft.dataset] : ids) {
    const to = { kind: 'places', dataset } as const;
    reviews.push({ ...to, fits: [], ...(await tried(submissionOf(draft, to, token))) });
    if (missed(reviews.at(-1)!) === 0) break;
  }
  return reviews.sort((a, b) => missed(a) - missed(b))[0]!;
}

async function reviewFigures(draft: Draft, { datasets, token }: Server): Promise<Review> {
  const { file, corrections, schema, options, review: earlier } = draft;
  const reading = { file, schema, options: corrections.flags, token };
  const found = await inspect({ ...reading, dataset: draft.dataset });
  const dataset = draft.dataset ?? proposedDataset(found, file, datasets);
  const inspection = dataset === found.dataset ? found : await inspect({ ...reading, dataset });
  const to = { kind: 'figures', dataset } as const;
  // A file that takes the place of all the figures is not bound by the doubts that the stored ones raise.
  const isAsking = inspection.doubts.some(({ blocking }) => blocking);
  const outcome = isAsking && !options.replace ? {} : await tried(submissionOf(draft, to, token));
  return {
    ...to,
    fits: draft.dataset === undefined ? found.fits : (earlier?.fits ?? []),
    inspection,
    proposal: inspection.schema ? inspection : earlier?.proposal,
    ...(isAsking ? { dryRun: outcome.dryRun } : outcome),
  };
}

function holdsNoFigures({ inspection, refusal, dryRun }: Review): boolean {
  if (dryRun) return inspection?.layout === null && inspection.metrics.length === 0;
  return UNDATED.includes(refusal?.code ?? '');
}

/** Unless the user has said what the file holds, one with no dated figures is tried as a table of places. */
export async function reviewOf(draft: Draft, server: Server): Promise<Review> {
  const kind = server.datasets.length === 0 ? 'figures' : draft.kind;
  if (kind === 'places') return reviewPlaces(draft, server);
  const asFigures = await reviewFigures(draft, server);
  if (kind === 'figures' || !holdsNoFigures(asFigures)) return asFigures;
  const asPlaces = await reviewPlaces(draft, server);
  return asPlaces.dryRun ? asPlaces : asFigures;
}
