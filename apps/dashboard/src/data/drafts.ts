// The files under review. Each carries all that was said of it, so nothing is left over for the next.
import type { SchemaDocument } from '@epistream/model';
import { type Corrections, NO_CORRECTIONS } from './corrections';
import { Kept } from './kept';
import type { FileKind } from './requests';
import { type Review, reviewOf, type Server } from './review';
import { type Message, messageFrom } from './wording';

export interface FileOptions {
  readonly title?: string | undefined;
  readonly credit?: string | undefined;
  readonly published?: string | undefined;
  readonly pace?: string | undefined;
  readonly replace?: true | undefined;
}

/** A file that the user has chosen and not yet loaded. */
export interface Draft {
  readonly id: number;
  readonly file: File;
  /** These two are proposed until the user chooses. */
  readonly kind?: FileKind | undefined;
  readonly dataset?: string | undefined;
  readonly corrections: Corrections;
  /** The parts of the proposed schema that the user has changed. */
  readonly schema: SchemaDocument;
  readonly options: FileOptions;
  readonly review?: Review;
  /** Why the latest review could not be made. The one before it stays on show, for its controls. */
  readonly failure?: Message | undefined;
  /** The `keyOf` that the review or the failure answers. */
  readonly reviewed?: string | undefined;
  /** The latest ingestion of the review's dataset when it was made. */
  readonly basis?: number | undefined;
}

export const drafts = new Kept<readonly Draft[]>([]);
let nextId = 0;
/** Reviews are made one at a time, since a folder of files may be dropped at once. */
let reviews: Promise<void> = Promise.resolve();

export function draftWith(id: number): Draft | undefined {
  return drafts.value.find((draft) => draft.id === id);
}

/** A file that was mended and dropped again takes the place of its refused self. */
export function addFiles(files: readonly File[]): void {
  const added = files.map((file) => ({ id: nextId++, file, corrections: NO_CORRECTIONS, schema: {}, options: {} }));
  const isMended = ({ file, review, failure }: Draft): boolean =>
    (!review?.dryRun || !!failure) && files.some(({ name }) => name === file.name);
  drafts.update((all) => [...all.filter((draft) => !isMended(draft)), ...added]);
}

export function restoreDraft(draft: Draft): void {
  drafts.update((all) => [...all, { ...draft, reviewed: undefined }]);
}

export function changeDraft(id: number, change: Partial<Draft>): void {
  drafts.update((all) => all.map((draft) => (draft.id === id ? { ...draft, ...change } : draft)));
}

export function removeDraft(id: number): void {
  drafts.update((all) => all.filter((draft) => draft.id !== id));
}

/** Changes with whatever could change the review, but for the dataset's own figures. */
export function keyOf({ kind, dataset, corrections, schema, options }: Draft, { datasets }: Server): string {
  const { published, pace, replace } = options;
  const ids = datasets.map(({ id }) => id).sort();
  return JSON.stringify([kind, dataset, corrections.flags, schema, published, pace, replace, ids]);
}

export function basisOf(review: Review | undefined, { datasets }: Server): number | undefined {
  return datasets.find(({ id }) => id === review?.dataset)?.ingestion;
}

/** Brings the draft's review up to date, if it is not. */
export function refreshReview(id: number, server: Server): Promise<void> {
  reviews = reviews.then(async () => {
    const draft = draftWith(id);
    if (!draft) return;
    const reviewed = keyOf(draft, server);
    if (draft.reviewed === reviewed && draft.basis === basisOf(draft.review, server)) return;
    try {
      const review = await reviewOf(draft, server);
      changeDraft(id, { review, failure: undefined, reviewed, basis: basisOf(review, server) });
    } catch (error) {
      changeDraft(id, { failure: messageFrom(error), reviewed, basis: basisOf(draft.review, server) });
    }
  });
  return reviews;
}

/** After a change of token, say, what failed may work. */
export function retryFailed(): void {
  drafts.update((all) => all.map((draft) => (draft.failure ? { ...draft, reviewed: undefined } : draft)));
}
