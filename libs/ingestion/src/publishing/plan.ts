// Everything that is decided about a file before any of it is published.
import { CodedRefusal, type DatasetOutline, type Note, noteOf, type Publication, textsOf } from '@epistream/model';
import { comparableEntries, type IngestionLabel, publishedDayOf, type VersionMetadata } from '@epistream/store';
import { type Baseline, metadataBefore } from './baseline';
import { checkContinues, checkPublication, mixingWarnings } from './check-publication';
import { compareWithStored, type Comparison } from './comparison';
import { type Edition, planEditions } from './editions';
import { guardWarnings } from './guard';
import { readForDataset } from './reading-anew';
import { isLineList, judgeExport, metricsOfFile } from './replacement';

/** A file, and how it is to be applied. */
export interface Offer {
  read(outline: DatasetOutline): Promise<Publication>;
  readonly replace: boolean;
  /** A file that looks like a mistake is refused. */
  readonly guard?: boolean | undefined;
  /** The file is a later edition of a followed source. Nobody has looked at it, so it is never read anew. */
  readonly unattended?: boolean | undefined;
  /** That source alone has filled the dataset. */
  readonly continues?: boolean | undefined;
}

/** A file that has been read and found to fit its dataset, with the ingestions that it will make. */
export interface IngestionPlan {
  readonly publication: Publication;
  readonly editions: readonly Edition[];
  /** It is the whole truth for its metrics. */
  readonly replaces: boolean;
  /** It is read in another way than the earlier files, and its first edition takes the place of all their figures. */
  readonly anew: boolean;
  readonly warnings: readonly Note[];
  /** The dataset before the job, and how the file differs from that. */
  readonly before: VersionMetadata;
  readonly comparison: Comparison;
}

function anewWarning(how: string): Note {
  const text = `the file is read in another way, so it replaces all of the dataset's figures: ${how}`;
  return noteOf('read-anew', { how }, text);
}

/** Throws an `InputError` for a file that is refused. An attempt that follows a crash comes to the same plan. */
export async function planIngestion(
  label: IngestionLabel,
  offer: Offer,
  baseline: Baseline,
  outline: DatasetOutline,
): Promise<IngestionPlan> {
  const { head, stored, locationIndex } = baseline;
  const before = await metadataBefore(head, label.job);
  const reader = { read: offer.read.bind(offer), mayReplace: offer.replace && !offer.unattended };
  const { publication, anew } = await readForDataset(reader, outline, before.metrics);
  if (offer.continues) checkContinues(publication, head);
  checkPublication(publication, baseline, anew !== undefined);

  const { editions, warnings: ofEditions } = await planEditions(publication, label, async () => {
    const entries = comparableEntries(await head.ingestions());
    return anew === undefined ? entries : entries.filter(({ job }) => job === label.job);
  });
  const { isWhole } = editions.at(-1)!;
  const isExport = !offer.replace && isWhole && isLineList(publication.reading) && outline.readings?.some(isLineList);
  const ofExport = isExport ? await judgeExport(publication, baseline, before) : undefined;
  const replaces = isWhole && (offer.replace || ofExport?.replaces === true);

  const comparison = await compareWithStored(publication, baseline, before);
  const suspicions = guardWarnings({
    publication,
    // A file whose vintages the history has all passed is left out, and so rewrites nothing.
    comparison: isWhole || editions.at(-1)!.locations().length > 0 ? comparison : { series: [], largest: [] },
    before,
    storedIds: new Set(locationIndex.locations(before.version).map(({ id }) => id)),
    replaces: anew !== undefined ? 'all' : replaces ? metricsOfFile(publication) : undefined,
    published: label.published,
    today: publishedDayOf({ ...label, published: undefined }),
  });
  if (offer.guard && suspicions.length > 0) {
    const text = `the guard refused a file that looks like a mistake: ${textsOf(suspicions).join('; ')}`;
    throw new CodedRefusal(noteOf('guarded', { reasons: suspicions.map(({ code }) => code) }, text));
  }
  const warnings = [
    ...publication.warnings,
    ...ofEditions,
    ...mixingWarnings(publication, head.daily.dataset, stored),
    ...(anew === undefined ? [] : [anewWarning(anew)]),
    ...(ofExport?.warnings ?? []),
    ...suspicions,
  ];
  return { publication, editions, replaces, anew: anew !== undefined, warnings, before, comparison };
}
